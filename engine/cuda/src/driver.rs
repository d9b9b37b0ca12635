//! The few calls of the driver API that the executor makes. All are on the default stream, where a copy waits for the
//! launches before it.
#![allow(unsafe_code, reason = "the driver is a C library")]

use std::ffi::{CStr, c_void};
use std::sync::LazyLock;

use cudarc::driver::result::{self, DriverError};
use cudarc::driver::sys::{self, CUdevice_attribute as Attribute, CUresult};

const SYMBOLS: &str = "cuInit cuDriverGetVersion cuDeviceGetCount cuDeviceGet cuDeviceGetName cuDeviceGetAttribute \
                       cuDevicePrimaryCtxRetain cuCtxSetCurrent cuCtxSynchronize cuMemGetInfo_v2 cuMemAlloc_v2 cuMemFree_v2 \
                       cuMemsetD8_v2 cuMemcpyHtoD_v2 cuMemcpyDtoH_v2 cuModuleLoadData cuModuleGetFunction cuModuleUnload \
                       cuLaunchKernel";
/// At the most registers that a thread can have, a block of these fits every device.
const BLOCK_THREADS: u32 = 128;

#[derive(Clone, Debug)]
pub(crate) enum Fault {
    /// The device is still sound.
    OutOfMemory,
    /// After a failed launch, every later call in the process fails too.
    Other(String),
}

pub(crate) type Outcome<T> = Result<T, Fault>;

impl From<DriverError> for Fault {
    fn from(DriverError(code): DriverError) -> Self {
        if code == CUresult::CUDA_ERROR_OUT_OF_MEMORY {
            Self::OutOfMemory
        } else {
            Self::Other(format!("{code:?}"))
        }
    }
}

impl From<Fault> for String {
    fn from(fault: Fault) -> Self {
        if let Fault::Other(cause) = fault { cause } else { "the device is out of memory".into() }
    }
}

static PRESENCE: LazyLock<Result<(), String>> = LazyLock::new(|| {
    // SAFETY: this loads NVIDIA's library by its usual names, and only looks its symbols up. cudarc panics at a missing one.
    unsafe {
        if !sys::is_culib_present() {
            return Err("there is no CUDA driver".into());
        }
        let missing = SYMBOLS.split(' ').find(|name| sys::culib().get::<*const ()>(name.as_bytes()).is_err());
        missing.map_or(Ok(()), |name| Err(format!("the CUDA driver is too old, as it lacks {name}")))
    }
});

pub(crate) fn presence() -> Result<(), String> {
    PRESENCE.clone()
}

/// The newest CUDA that the driver supports.
pub(crate) fn version() -> Result<String, String> {
    presence()?;
    let mut version = 0;
    // SAFETY: the function exists, and writes one integer.
    unsafe { sys::cuDriverGetVersion(&mut version) }.result().map_err(Fault::from)?;
    Ok(format!("{}.{}", version / 1000, version % 1000 / 10))
}

pub(crate) fn device_count() -> Result<i32, String> {
    presence()?;
    let count = result::init().and_then(|()| result::device::get_count()).map_err(Fault::from);
    match count.map_err(String::from) {
        Ok(count @ 1..) => Ok(count),
        Ok(_) => Err("there is no CUDA device".into()),
        Err(cause) => Err(format!("there is no CUDA device ({cause})")),
    }
}

/// A device's primary context, which is kept to the end of the process.
#[derive(Clone, Copy)]
pub(crate) struct Context(sys::CUcontext);

// SAFETY: a context may be current on any number of threads, and each call here first makes it so.
unsafe impl Send for Context {}
// SAFETY: as above.
unsafe impl Sync for Context {}

#[derive(Clone, Debug)]
pub struct Properties {
    pub name: String,
    /// As 80 is sm_80.
    pub architecture: i32,
    /// That it can hold at once.
    pub threads: u64,
    pub free_bytes: usize,
}

impl Context {
    pub(crate) fn open(ordinal: i32) -> Outcome<(Self, Properties)> {
        let device = result::device::get(ordinal)?;
        // SAFETY: the driver has just given this handle.
        let (context, attribute) = unsafe {
            (Self(result::primary_ctx::retain(device)?), |it| result::device::get_attribute(device, it))
        };
        context.enter()?;
        let properties = Properties {
            name: result::device::get_name(device)?,
            architecture: 10 * attribute(Attribute::CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR)?
                + attribute(Attribute::CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR)?,
            threads: attribute(Attribute::CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT)? as u64
                * attribute(Attribute::CU_DEVICE_ATTRIBUTE_MAX_THREADS_PER_MULTIPROCESSOR)? as u64,
            free_bytes: result::mem_get_info()?.0,
        };
        Ok((context, properties))
    }

    fn enter(self) -> Outcome<()> {
        // SAFETY: the context is never released.
        Ok(unsafe { result::ctx::set_current(self.0) }?)
    }
}

/// Words of 64 bits in a device's memory.
pub(crate) struct Buffer {
    context: Context,
    address: sys::CUdeviceptr,
    pub(crate) words: usize,
}

impl Buffer {
    pub(crate) fn new(context: Context, words: usize) -> Outcome<Self> {
        context.enter()?;
        // SAFETY: the host never reads it but by a copy. The driver refuses a size of zero.
        Ok(Self { context, address: unsafe { result::malloc_sync(8 * words.max(1)) }?, words })
    }

    pub(crate) fn with(context: Context, content: &[u64]) -> Outcome<Self> {
        let buffer = Self::new(context, content.len())?;
        if !content.is_empty() {
            // SAFETY: the two have one size.
            unsafe { result::memcpy_htod_sync(buffer.address, content) }?;
        }
        Ok(buffer)
    }

    pub(crate) fn address(&self) -> u64 {
        self.address
    }

    pub(crate) fn clear(&self, words: usize) -> Outcome<()> {
        self.context.enter()?;
        // SAFETY: it stays within the buffer.
        Ok(unsafe { result::memset_d8_sync(self.address, 0, 8 * words.min(self.words)) }?)
    }

    /// Waits for the launches so far, and reports their errors.
    pub(crate) fn read(&self, words: usize) -> Outcome<Vec<u64>> {
        self.context.enter()?;
        result::ctx::synchronize()?;
        let mut content = vec![0; words.min(self.words)];
        // SAFETY: it stays within both.
        unsafe { result::memcpy_dtoh_sync(&mut content, self.address) }?;
        Ok(content)
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: nothing uses it again. On a device that has failed there is nothing to free.
        let _ = self.context.enter().map(|()| unsafe { result::free_sync(self.address) });
    }
}

pub(crate) struct Module(Context, sys::CUmodule);

// SAFETY: a module belongs to its context, and not to a thread.
unsafe impl Send for Module {}
// SAFETY: as above.
unsafe impl Sync for Module {}

impl Module {
    pub(crate) fn load(context: Context, image: &[u8]) -> Outcome<Self> {
        context.enter()?;
        // SAFETY: the image is whole, as NVRTC made it.
        Ok(Self(context, unsafe { result::module::load_data(image.as_ptr().cast()) }?))
    }

    /// Every parameter of the kernels has 64 bits, and the first is the number of threads.
    ///
    /// # Safety
    /// `arguments` must be as many as the kernel's parameters, and its buffers as large as it takes them to be.
    pub(crate) unsafe fn launch(&self, name: &CStr, arguments: &mut [u64]) -> Outcome<()> {
        self.0.enter()?;
        let blocks =
            i32::try_from(arguments[0].div_ceil(BLOCK_THREADS.into())).map_err(|_| Fault::OutOfMemory)?;
        let mut pointers: Vec<*mut c_void> =
            arguments.iter_mut().map(|it| std::ptr::from_mut(it).cast()).collect();
        // SAFETY: the module is loaded, the driver copies the arguments at once, and the rest is the caller's promise.
        unsafe {
            let function = result::module::get_function(self.1, name.into())?;
            Ok(result::launch_kernel(
                function,
                (blocks as u32, 1, 1),
                (BLOCK_THREADS, 1, 1),
                0,
                std::ptr::null_mut(),
                &mut pointers,
            )?)
        }
    }
}

impl Drop for Module {
    fn drop(&mut self) {
        // SAFETY: nothing uses it again.
        let _ = self.0.enter().map(|()| unsafe { result::module::unload(self.1) });
    }
}
