//! The functions of `cuda_std` that the kernels use, as the instructions that they stand for.
#![feature(asm_experimental_arch)]

macro_rules! functions {
    ($(pub $($name:ident)+ ($($input:ident: $type:ty, $class:ident);*) $(-> $output:ty, $out:ident)? = $ptx:literal;)*) => {$(
        #[inline(always)]
        pub $($name)+($($input: $type),*) $(-> $output)? {
            $(let result: $output;)?
            unsafe { core::arch::asm!($ptx, $(out($out) result,)? $(in($class) $input),*) };
            $(result as $output)?
        }
    )*};
}

pub mod thread {
    functions! {
        pub fn block_dim_x() -> u32, reg32 = "mov.u32 {}, %ntid.x;";
        pub fn block_idx_x() -> u32, reg32 = "mov.u32 {}, %ctaid.x;";
        pub fn thread_idx_x() -> u32, reg32 = "mov.u32 {}, %tid.x;";
    }
}

pub mod atomic {
    pub mod intrinsics {
        functions! {
            pub unsafe fn membar_device() = "membar.gl;";
            pub unsafe fn atomic_load_volatile_32_device(at: *const u32, reg64) -> u32, reg32
                = "ld.volatile.u32 {}, [{}];";
            pub unsafe fn atomic_load_volatile_64_device(at: *const u64, reg64) -> u64, reg64
                = "ld.volatile.u64 {}, [{}];";
            pub unsafe fn atomic_store_volatile_32_device(at: *mut u32, reg64; value: u32, reg32)
                = "st.volatile.u32 [{}], {};";
            pub unsafe fn atomic_store_volatile_64_device(at: *mut u64, reg64; value: u64, reg64)
                = "st.volatile.u64 [{}], {};";
            pub unsafe fn atomic_fetch_add_relaxed_u32_device(at: *mut u32, reg64; value: u32, reg32) -> u32, reg32
                = "atom.relaxed.gpu.add.u32 {}, [{}], {};";
            pub unsafe fn atomic_fetch_add_relaxed_u64_device(at: *mut u64, reg64; value: u64, reg64) -> u64, reg64
                = "atom.relaxed.gpu.add.u64 {}, [{}], {};";
        }
    }
}
