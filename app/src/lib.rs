//! A workbench for IEC 61131-3 projects.

pub mod cli;
pub mod window;

/// The checker and the compiler allocate many small things on all cores at once.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
