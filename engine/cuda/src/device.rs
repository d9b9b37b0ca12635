//! One device: the models that are resident on it, and their launches.
#![allow(unsafe_code, reason = "a launch trusts the sizes that are worked out here")]

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use ninefold_core::Cancel;
use ninefold_core::executor::{Kernel, Task};
use parking_lot::Mutex;

use crate::cache;
use crate::driver::{Buffer, Context, Fault, Module, Outcome, Properties};
use crate::source::Source;

const MAX_RESIDENT: usize = 16;
/// Of a launch's buffers, unless an eighth of the free memory is less.
const MAX_BYTES: usize = 256 << 20;

/// The known answers of Random123 for Philox4x32-10: the counter, the key and the result.
const VECTORS: [[u64; 5]; 3] = [
    [0, 0, 0, 0xe169c58d_6627e8d5, 0x9b00dbd8_bc57ac4c],
    [u64::MAX, u64::MAX, u64::MAX, 0x41c83b0e_408f276d, 0x6d5451fd_a20bc7c6],
    [0x85a308d3_243f6a88, 0x03707344_13198a2e, 0x299f31d0_a4093822, 0x94fdcceb_d16cfe09, 0x24126ea1_5001e420],
];

pub(crate) struct Device {
    context: Context,
    pub(crate) properties: Properties,
    /// By the hash of their source, the newest first.
    modules: Mutex<VecDeque<(blake3::Hash, Arc<Module>)>>,
    /// The partial sums and the tallies. It is held through a launch, as one fills the device.
    buffers: Mutex<Option<[Buffer; 2]>>,
    /// Set by an error after which the device is not used again.
    pub(crate) failure: OnceLock<String>,
}

pub(crate) struct Model {
    pub(crate) device: Arc<Device>,
    module: Arc<Module>,
    table: Buffer,
    outputs: usize,
    /// For each block.
    threads: u64,
    partial_words: usize,
}

impl Device {
    pub(crate) fn open(ordinal: i32) -> Result<Arc<Self>, String> {
        let (context, properties) = Context::open(ordinal)?;
        Ok(Arc::new(Self {
            context,
            properties,
            modules: Mutex::default(),
            buffers: Mutex::default(),
            failure: OnceLock::new(),
        }))
    }

    pub(crate) fn is_idle(&self) -> bool {
        !self.buffers.is_locked()
    }

    fn attempt<T>(&self, work: impl FnOnce() -> Outcome<T>) -> Result<T, String> {
        let outcome = self.failure.get().map_or_else(work, |cause| Err(Fault::Other(cause.clone())));
        if let Err(Fault::Other(cause)) = &outcome {
            self.failure.get_or_init(|| cause.clone());
        }
        Ok(outcome?)
    }

    pub(crate) fn load(self: &Arc<Self>, kernel: &Kernel, source: &Source) -> Result<Model, String> {
        let (key, table) = (
            blake3::hash(source.text.as_bytes()),
            self.attempt(|| Buffer::with(self.context, &source.table))?,
        );
        let known = self.modules.lock().iter().find(|it| it.0 == key).map(|it| it.1.clone());
        let module = match known {
            Some(module) => module,
            None => {
                let image = cache::image(&source.text, self.properties.architecture)?;
                // An image that the driver refuses leaves the device sound.
                Arc::new(
                    Module::load(self.context, &image)
                        .map_err(|it| format!("the driver refuses the kernel: {}", String::from(it)))?,
                )
            }
        };
        let Kernel { outputs, words, tiles, .. } = *kernel;
        let (threads, partial_words) = match kernel.task {
            Task::Enumerate => (words as u64, 2 * outputs * words),
            Task::Direct | Task::Dagger => (tiles * words as u64, tiles as usize * outputs),
        };
        let model =
            Model { device: self.clone(), module: module.clone(), table, outputs, threads, partial_words };
        self.attempt(|| model.verify(kernel))?;
        let mut modules = self.modules.lock();
        modules.retain(|it| it.0 != key);
        modules.push_front((key, module));
        modules.truncate(MAX_RESIDENT);
        Ok(model)
    }
}

impl Model {
    /// The generator against its published vectors, and this model's gates against the CPU's, bit for bit.
    fn verify(&self, Kernel { witness: [leaves, expected], words, .. }: &Kernel) -> Outcome<()> {
        let context = self.device.context;
        let (questions, answers) = (
            Buffer::with(context, &VECTORS.map(|it| [it[0], it[1], it[2]]).concat())?,
            Buffer::new(context, 2 * VECTORS.len())?,
        );
        let (given, found) = (Buffer::with(context, leaves)?, Buffer::new(context, expected.len())?);
        // SAFETY: a thread of the first reads three words and writes two. One of the second reads a word for each leaf, and
        // writes one for each output.
        unsafe {
            self.module
                .launch(c"generate", &mut [VECTORS.len() as u64, questions.address(), answers.address()])?;
            self.module.launch(
                c"run",
                &mut [*words as u64, 0, 0, self.table.address(), given.address(), found.address()],
            )?;
        }
        if answers.read(answers.words)? != VECTORS.map(|it| [it[3], it[4]]).concat() {
            return Err(Fault::Other("its random numbers are not Philox's".into()));
        }
        if found.read(found.words)? != *expected {
            return Err(Fault::Other("it evaluates gates otherwise than the CPU".into()));
        }
        Ok(())
    }

    pub(crate) fn least_blocks(&self) -> u64 {
        self.device.properties.threads.div_ceil(self.threads).clamp(1, self.max_blocks())
    }

    fn max_blocks(&self) -> u64 {
        let bytes = MAX_BYTES.min(self.device.properties.free_bytes / 8);
        (bytes / (8 * (self.partial_words + 2 * self.outputs))).max(1) as u64
    }

    /// In as many launches as the memory calls for. A cancelled run stops short.
    pub(crate) fn run(
        &self,
        seed: u64,
        mut blocks: Range<u64>,
        cancel: &Cancel,
    ) -> Result<Vec<[u64; 2]>, String> {
        let (mut buffers, mut tallies, mut most) =
            (self.device.buffers.lock(), Vec::new(), self.max_blocks());
        while !blocks.is_empty() {
            cancel.check().map_err(|it| it.to_string())?;
            let count = most.min(blocks.end - blocks.start);
            let launch = || match self.launch(&mut buffers, seed, blocks.start, count) {
                Err(Fault::OutOfMemory) if count > 1 => Ok(None),
                outcome => outcome.map(Some),
            };
            match self.device.attempt(launch)? {
                Some(words) => {
                    tallies.extend(words.as_chunks().0);
                    blocks.start += count;
                }
                None => most = count / 2,
            }
        }
        Ok(tallies)
    }

    fn launch(&self, kept: &mut Option<[Buffer; 2]>, seed: u64, first: u64, count: u64) -> Outcome<Vec<u64>> {
        let sizes = [self.partial_words, 2 * self.outputs].map(|words| words * count as usize);
        let [partial, tallies] =
            match kept.take().filter(|it| it[0].words >= sizes[0] && it[1].words >= sizes[1]) {
                Some(buffers) => kept.insert(buffers),
                None => kept.insert([
                    Buffer::new(self.device.context, sizes[0])?,
                    Buffer::new(self.device.context, sizes[1])?,
                ]),
            };
        partial.clear(sizes[0])?;
        // SAFETY: the sizes are those that the kernels index, for so many blocks.
        unsafe {
            self.module.launch(
                c"run",
                &mut [count * self.threads, seed, first, self.table.address(), 0, partial.address()],
            )?;
            self.module
                .launch(c"fold", &mut [count * self.outputs as u64, partial.address(), tallies.address()])?;
        }
        tallies.read(sizes[1])
    }
}
