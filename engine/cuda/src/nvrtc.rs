//! Compiles CUDA C++ at run time.
#![allow(
    unsafe_code,
    reason = "cudarc's safe wrapper of NVRTC gives neither machine code nor the assembler's report"
)]

use std::ffi::{CString, c_char};
use std::sync::LazyLock;

use cudarc::nvrtc::result::{self, NvrtcError};
use cudarc::nvrtc::sys;

const SYMBOLS: &str = "nvrtcVersion nvrtcGetNumSupportedArchs nvrtcGetSupportedArchs nvrtcCreateProgram nvrtcCompileProgram \
                       nvrtcDestroyProgram nvrtcGetProgramLogSize nvrtcGetProgramLog nvrtcGetCUBINSize nvrtcGetCUBIN \
                       nvrtcGetPTXSize nvrtcGetPTX";

pub(crate) struct Nvrtc {
    pub(crate) version: String,
    /// As 80 is sm_80.
    architectures: Vec<i32>,
}

pub(crate) struct Compiled {
    /// Machine code, or PTX with a zero at its end.
    pub(crate) image: Vec<u8>,
    /// With what ptxas says of each kernel.
    pub(crate) log: String,
}

static NVRTC: LazyLock<Result<Nvrtc, String>> = LazyLock::new(|| {
    // SAFETY: this loads NVIDIA's library by its usual names, and only looks its symbols up. cudarc panics at a missing one.
    let missing = unsafe {
        if !sys::is_culib_present() {
            return Err("there is no NVRTC; put the folder of libnvrtc.so.12 on the library path".into());
        }
        SYMBOLS.split(' ').find(|name| sys::culib().get::<*const ()>(name.as_bytes()).is_err())
    };
    if let Some(name) = missing {
        return Err(format!("NVRTC is too old, as it lacks {name}"));
    }
    let (mut major, mut minor, mut count) = (0, 0, 0);
    // SAFETY: each pointer is to as many integers as its function writes.
    let architectures = unsafe {
        sys::nvrtcVersion(&mut major, &mut minor).result().map_err(explain)?;
        sys::nvrtcGetNumSupportedArchs(&mut count).result().map_err(explain)?;
        let mut all = vec![0; count.max(0) as usize];
        sys::nvrtcGetSupportedArchs(all.as_mut_ptr()).result().map_err(explain)?;
        all
    };
    Ok(Nvrtc { version: format!("{major}.{minor}"), architectures })
});

fn explain(error: NvrtcError) -> String {
    format!("NVRTC said {:?}", error.0)
}

fn bytes(text: Vec<c_char>) -> Vec<u8> {
    text.into_iter().map(|it| it as u8).collect()
}

struct Program(sys::nvrtcProgram);

impl Drop for Program {
    fn drop(&mut self) {
        // SAFETY: the program was created, and is not used again.
        let _ = unsafe { result::destroy_program(self.0) };
    }
}

impl Nvrtc {
    pub(crate) fn get() -> Result<&'static Self, String> {
        NVRTC.as_ref().map_err(Clone::clone)
    }

    /// For a device that is newer than this NVRTC it gives PTX, which the driver compiles further.
    pub(crate) fn compile(&self, source: &str, architecture: i32) -> Result<Compiled, String> {
        let nearest = self.architectures.iter().copied().filter(|it| *it <= architecture).max();
        let nearest =
            nearest.ok_or_else(|| format!("NVRTC {} cannot compile for sm_{architecture}", self.version))?;
        let target = format!(
            "--gpu-architecture={}_{nearest}",
            if nearest == architecture { "sm" } else { "compute" }
        );
        let source = CString::new(source).map_err(|cause| cause.to_string())?;
        let program = Program(result::create_program(&source, Some(c"ninefold.cu")).map_err(explain)?);
        // SAFETY: the program and its source live to the end of the block, and the image has the size that NVRTC gives.
        unsafe {
            // With no fused multiply-add, an enumeration rounds alike on every device.
            let outcome = result::compile_program(
                program.0,
                &[&target, "--std=c++17", "--fmad=false", "--ptxas-options=-v"],
            );
            let log = String::from_utf8_lossy(&bytes(result::get_program_log(program.0).map_err(explain)?))
                .replace('\0', "");
            outcome
                .map_err(|error| format!("{}: {}", explain(error), log.lines().next().unwrap_or_default()))?;
            if nearest < architecture {
                return Ok(Compiled { image: bytes(result::get_ptx(program.0).map_err(explain)?), log });
            }
            let mut size = 0;
            sys::nvrtcGetCUBINSize(program.0, &mut size).result().map_err(explain)?;
            let mut image = vec![0u8; size];
            sys::nvrtcGetCUBIN(program.0, image.as_mut_ptr().cast()).result().map_err(explain)?;
            Ok(Compiled { image, log })
        }
    }
}
