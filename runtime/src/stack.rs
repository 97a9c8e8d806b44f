//! The guard that turns endless recursion into an error, without a signal handler.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::io;
use std::thread::{Builder, JoinHandle};

use crate::fault::{Fault, Kind, Outcome};
use crate::limits::MAIN_STACK_BYTES;

/// Left free for the calls between two checks, and for reporting the error.
const LARGEST_MARGIN: usize = 1 << 20;
/// What a host's thread is assumed to have left where the system does not say.
const ASSUMED_BYTES: usize = 256 << 10;
const UNKNOWN: usize = usize::MAX;

thread_local! {
    /// The lowest address that calls may reach. Stacks grow down on every platform that Rust supports.
    static FLOOR: Cell<usize> = const { Cell::new(UNKNOWN) };
    /// The floor, when [`within`] has not raised it.
    static THREAD_FLOOR: Cell<usize> = const { Cell::new(UNKNOWN) };
}

#[inline(always)]
fn position() -> usize {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    {
        let position: usize;
        // SAFETY: it only copies a register. Taking a local's address instead would cost each frame a slot.
        unsafe {
            #[cfg(target_arch = "x86_64")]
            std::arch::asm!("mov {}, rsp", out(reg) position, options(pure, nomem, nostack, preserves_flags));
            #[cfg(target_arch = "aarch64")]
            std::arch::asm!("mov {}, sp", out(reg) position, options(pure, nomem, nostack, preserves_flags));
        }
        position
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    std::ptr::from_ref(std::hint::black_box(&Cell::new(0_u8))).addr()
}

/// Fails with `:stack-overflow` when the stack is nearly used up. Call it in every cycle of calls.
#[inline(always)]
pub fn check() -> Outcome<()> {
    if position() < FLOOR.get() { check_closely() } else { Ok(()) }
}

/// Whether this many more bytes could be used before [`check`] would fail.
pub fn has_room(bytes: usize) -> bool {
    check().is_ok() && position().saturating_sub(bytes) >= FLOOR.get()
}

#[cold]
#[inline(never)]
fn check_closely() -> Outcome<()> {
    let here = position();
    if FLOOR.get() == UNKNOWN {
        set_floor(system::stack_end().filter(|&end| end < here).unwrap_or(here.saturating_sub(ASSUMED_BYTES)));
    }
    if here < FLOOR.get() { Err(Fault::new(Kind::StackOverflow, "calls are nested too deeply")) } else { Ok(()) }
}

fn set_floor(end: usize) {
    FLOOR.set(end + ((position() - end) / 4).clamp(16 << 10, LARGEST_MARGIN));
    THREAD_FLOOR.set(FLOOR.get());
}

fn guarded<R>(bytes: usize, work: impl FnOnce() -> R) -> R {
    set_floor(position() - bytes);
    work()
}

/// Runs work with just this much of the thread's stack. `None` if the thread has less left.
pub fn within<R>(bytes: usize, work: impl FnOnce() -> R) -> Option<R> {
    /// Puts the floor back, even after a panic in a host's code.
    struct Outer(usize);

    impl Drop for Outer {
        fn drop(&mut self) {
            FLOOR.set(self.0);
        }
    }

    check().ok()?;
    let floor = position().checked_sub(bytes).filter(|&floor| floor >= THREAD_FLOOR.get())?;
    let _outer = Outer(FLOOR.replace(floor));
    Some(work())
}

/// Starts a thread with a guarded stack of at least a megabyte.
pub fn spawn<R: Send + 'static>(bytes: usize, work: impl FnOnce() -> R + Send + 'static) -> io::Result<JoinHandle<R>> {
    Builder::new().stack_size(bytes).spawn(move || guarded(bytes, work))
}

/// Runs work on the largest stack that leaves as much again for the heap, up to [`MAIN_STACK_BYTES`].
pub fn on_large_stack<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    let mut work = Some(work);
    let mut bytes = MAIN_STACK_BYTES;
    loop {
        let Some(pending) = work.take_if(|_| bytes < 4 << 20) else {
            let finished = crate::value::can_allocate(bytes.saturating_mul(2)).then(|| {
                std::thread::scope(|scope| {
                    let run = || work.take().map(|work| guarded(bytes, work));
                    let thread = Builder::new().stack_size(bytes).spawn_scoped(scope, run).ok()?;
                    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                })
            });
            match finished.flatten() {
                Some(result) => return result,
                None => bytes /= 2,
            }
            continue;
        };
        return pending();
    }
}

#[cfg(any(target_os = "linux", target_os = "android"))]
mod system {
    use std::ffi::{c_int, c_void};

    /// Larger than `pthread_attr_t` in every C library.
    type Attributes = [u64; 16];

    unsafe extern "C" {
        safe fn pthread_self() -> usize;
        fn pthread_getattr_np(thread: usize, attributes: *mut Attributes) -> c_int;
        fn pthread_attr_getstack(attributes: *const Attributes, end: *mut *mut c_void, size: *mut usize) -> c_int;
        fn pthread_attr_destroy(attributes: *mut Attributes) -> c_int;
    }

    pub fn stack_end() -> Option<usize> {
        let (mut attributes, mut end, mut size) = ([0; 16], std::ptr::null_mut(), 0);
        // SAFETY: every pointer is to a local of the right size, and the attributes are read only once initialised.
        unsafe {
            (pthread_getattr_np(pthread_self(), &raw mut attributes) == 0).then_some(())?;
            let status = pthread_attr_getstack(&raw const attributes, &raw mut end, &raw mut size);
            pthread_attr_destroy(&raw mut attributes);
            // A main thread with no limit reports all the address space below it.
            (status == 0).then(|| end.addr() + size.saturating_sub(super::MAIN_STACK_BYTES))
        }
    }
}

#[cfg(target_vendor = "apple")]
mod system {
    unsafe extern "C" {
        safe fn pthread_self() -> usize;
        fn pthread_get_stackaddr_np(thread: usize) -> usize;
        fn pthread_get_stacksize_np(thread: usize) -> usize;
    }

    pub fn stack_end() -> Option<usize> {
        // SAFETY: the thread is the running one.
        unsafe { pthread_get_stackaddr_np(pthread_self()).checked_sub(pthread_get_stacksize_np(pthread_self())) }
    }
}

#[cfg(windows)]
mod system {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetCurrentThreadStackLimits(low: *mut usize, high: *mut usize);
    }

    pub fn stack_end() -> Option<usize> {
        let (mut low, mut high) = (0, 0);
        // SAFETY: both pointers are to locals.
        unsafe { GetCurrentThreadStackLimits(&raw mut low, &raw mut high) };
        // The last pages are kept for the system's own handling of an overflow.
        Some(low + (32 << 10))
    }
}

#[cfg(not(any(target_os = "linux", target_os = "android", target_vendor = "apple", windows)))]
mod system {
    pub fn stack_end() -> Option<usize> {
        None
    }
}
