//! Compiles all that the entries reach, in parallel.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_128;

use crate::CompileError;
use crate::emit::{self, External, Machine, Workspace};
use crate::ir::Code;
use crate::lower::{self, Lowered};
use crate::optimise::optimise;
use crate::program::{Entry, Function, Program};
use crate::target::Target;

/// Machine code by the fingerprint of the IR that it was made from.
pub(crate) type Cache = FxHashMap<Fingerprint, Arc<Machine>>;
pub(crate) type Fingerprint = u128;

pub(crate) struct Compiled {
    pub function: Function,
    /// Without its instructions.
    pub source: Lowered,
    pub fingerprint: Fingerprint,
    pub machine: Arc<Machine>,
}

impl Compiled {
    pub fn callees(&self) -> impl Iterator<Item = Function> + '_ {
        self.machine.relocations.iter().filter_map(|relocation| match relocation.target {
            External::Function(number) => Some(self.source.callees[number as usize]),
            _ => None,
        })
    }
}

struct Build<'a> {
    program: &'a Program<'a>,
    target: &'a Target,
    cache: &'a Cache,
    begun: Mutex<FxHashSet<Function>>,
    done: Mutex<Vec<(Function, Result<Compiled, String>)>>,
}

/// The result is in the order of [`Function`], whichever thread was first.
pub(crate) fn compile_all(
    program: &Program,
    target: &Target,
    cache: &Cache,
    entries: &[Entry],
) -> Result<Vec<Compiled>, CompileError> {
    let build = Build { program, target, cache, begun: Mutex::default(), done: Mutex::default() };
    rayon::scope(|scope| build.begin(scope, entries.iter().copied().map(Function::Entry)));
    let mut done = std::mem::take(&mut *lock(&build.done));
    done.sort_unstable_by_key(|&(function, _)| function);
    let named = |(function, result): (_, Result<_, _>)| {
        result.map_err(|cause| CompileError::internal(&program.name(function), cause))
    };
    done.into_iter().map(named).collect()
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Build<'_> {
    fn begin<'s>(&'s self, scope: &rayon::Scope<'s>, functions: impl Iterator<Item = Function>) {
        for function in functions.filter(|&function| lock(&self.begun).insert(function)) {
            scope.spawn(move |scope| {
                // A defect of the compiler must not take the workbench down with unsaved work.
                let result = catch_unwind(AssertUnwindSafe(|| self.compile(function)));
                let result = result.unwrap_or_else(|_| Err("the compiler failed".into()));
                if let Ok(compiled) = &result {
                    self.begin(scope, compiled.callees());
                }
                lock(&self.done).push((function, result));
            });
        }
    }

    fn compile(&self, function: Function) -> Result<Compiled, String> {
        thread_local!(static WORKSPACE: RefCell<Option<Workspace>> = const { RefCell::new(None) });
        let mut source = lower::lower(self.program, function);
        let frame_bytes = source.code.frame_bytes;
        let mut code = std::mem::replace(&mut source.code, Code { frame_bytes, ..Code::default() });
        let fingerprint = self.fingerprint(&code);
        let machine = match self.cache.get(&fingerprint) {
            Some(machine) => Arc::clone(machine),
            None => {
                let is_probed = matches!(function, Function::Routine(id) if self.program.probed.contains_key(&id));
                if self.program.optimise && !is_probed {
                    optimise(&mut code);
                }
                let mut workspace = WORKSPACE.take().unwrap_or_default();
                let machine = emit::emit(&code, self.target, &mut workspace)?;
                WORKSPACE.set(Some(workspace));
                Arc::new(machine)
            }
        };
        Ok(Compiled { function, source, fingerprint, machine })
    }

    fn fingerprint(&self, code: &Code) -> Fingerprint {
        let mut bytes = Bytes(Vec::with_capacity(64 * code.instructions.len()));
        (&self.target.triple, self.program.optimise, code).hash(&mut bytes);
        xxh3_128(&bytes.0)
    }
}

/// Gathers what is hashed, because one long write is faster than many short ones.
struct Bytes(Vec<u8>);

impl Hasher for Bytes {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.len() as u64
    }
}
