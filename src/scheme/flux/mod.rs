//! Numerical fluxes: one file each, here and in `shaders/flux/`.

use super::gas::{Conserved, FaceState};
use super::guard::Guard;
use super::real::Real;

mod ldcu;
mod ldcu_old;

macro_rules! fluxes {
    ($($(#[$meta:meta])* $variant:ident = $name:literal in $file:ident,)+) => {
        crate::choice::choice! {
            /// The numerical flux.
            #[derive(Default)]
            pub enum Scheme as "scheme" { $($(#[$meta])* $variant = $name,)+ }
        }

        impl Scheme {
            #[inline(always)]
            pub(crate) fn flux<R: Real>(self, left: FaceState<R>, right: FaceState<R>, guard: &mut impl Guard<R>) -> Conserved<R> {
                match self { $(Self::$variant => $file::flux(left, right, guard),)+ }
            }

            /// Calls `work` with a constant, so that each flux gets its own copy of a loop.
            #[inline(always)]
            pub(crate) fn specialised(self, work: impl FnOnce(Self)) {
                match self { $(Self::$variant => work(Self::$variant),)+ }
            }

            /// The WGSL twin, which defines `numerical_flux`.
            pub(crate) fn wgsl(self) -> &'static str {
                match self {
                    $(Self::$variant => {
                        include_str!(concat!("../../../shaders/flux/", stringify!($file), ".wgsl"))
                    })+
                }
            }
        }
    };
}

fluxes! {
    /// The low-dissipation central-upwind flux of Chu, Kurganov and Xin: the paper's NEW.
    #[default]
    Ldcu = "ldcu" in ldcu,
    /// Its predecessor by Kurganov and Xin (2023): the paper's OLD.
    LdcuOld = "ldcu-old" in ldcu_old,
}
