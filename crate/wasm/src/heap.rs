//! Grows the module's memory in large steps.
//!
//! The system's allocator asks for just the pages that it needs, and V8 answers every few such requests with a full
//! garbage collection. Without this, those take most of the time of reading or analysing a large model.

use std::alloc::{GlobalAlloc, Layout, System};
use std::arch::wasm32::memory_size;

const PAGE_BYTES: usize = 1 << 16;
const LEAST_STEP: usize = 8 << 20;
const LARGEST_STEP: usize = 128 << 20;

#[global_allocator]
static HEAP: Heap = Heap;

struct Heap;

/// Allocates and, if the memory had to grow for that, takes a large block and frees it untouched.
#[inline]
fn stretching(allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    let pages = memory_size(0);
    let block = allocate();
    if memory_size(0) != pages {
        stretch((pages * (PAGE_BYTES / 4)).clamp(LEAST_STEP, LARGEST_STEP));
    }
    block
}

#[cold]
#[expect(unsafe_code)]
fn stretch(bytes: usize) {
    let Ok(layout) = Layout::array::<u8>(bytes) else { return };
    // SAFETY: the layout is not empty, and a block is freed with the layout that it was allocated with.
    unsafe {
        let spare = std::hint::black_box(System.alloc(layout));
        if !spare.is_null() {
            System.dealloc(spare, layout);
        }
    }
}

// SAFETY: every request goes to the system's allocator unchanged, and its answer comes back unchanged.
// Nothing may be inlined: the allocator reads a header in front of each block, and where the optimiser sees such a read
// beside the allocation, it takes it for undefined.
#[expect(unsafe_code)]
unsafe impl GlobalAlloc for Heap {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        stretching(|| unsafe { System.alloc(layout) })
    }

    #[inline(never)]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        stretching(|| unsafe { System.alloc_zeroed(layout) })
    }

    #[inline(never)]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        stretching(|| unsafe { System.realloc(block, layout, size) })
    }

    #[inline(never)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
