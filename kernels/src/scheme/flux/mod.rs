//! Numerical fluxes: one file each, here and in `shaders/flux/`.

use super::gas::Gas;
use super::real::Real;
use super::safeguards::Safeguards;
use super::state::{Conserved, FaceState};

/// A [`Flux`], or a type that stands for one of them at compile time.
pub trait NumericalFlux: Copy {
    /// Whether it has nothing that restores a contact.
    fn smears_contacts(self) -> bool;

    fn flux<R: Real, const N: usize>(
        self,
        gas: &Gas<R>,
        left: FaceState<R, N>,
        right: FaceState<R, N>,
        safeguards: &mut impl Safeguards<R>,
    ) -> Conserved<R, N>;
}

/// Work of which each flux gets its own copy, so that no face branches on the choice.
pub trait PerFlux {
    fn run(self, flux: impl NumericalFlux);
}

/// Hands the list of fluxes to the macro `$define`. `ldcu::Scheme` is made from it too.
#[macro_export]
macro_rules! with_fluxes {
    ($define:ident) => {
        $define! {
            #[default]
            Ldcu = "ldcu" in ldcu: "Low-dissipation central-upwind (Chu, Kurganov and Xin): the paper's NEW.",
            LdcuOld = "ldcu-old" in ldcu_old: "Its predecessor (Kurganov and Xin 2023): the paper's OLD.",
            Cu = "cu" in cu: "Central-upwind, with no anti-diffusion (Kurganov, Noelle and Petrova 2001).",
            CuKl = "cu-kl" in cu_kl: "Central-upwind, with the anti-diffusion of Kurganov and Lin (2007).",
            Hllc = "hllc" in hllc: "HLLC (Toro, Spruce and Speares 1994).",
            LdcuBounded = "ldcu-bounded" in ldcu_bounded: "The paper's NEW, bounded so that it conducts no heat where a pressure jump stands still.",
        }
    };
}

macro_rules! define_fluxes {
    ($($(#[$meta:meta])* $variant:ident = $name:literal in $file:ident: $summary:literal,)+) => {
        $(mod $file;)+

        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Flux { $(#[doc = $summary] $variant,)+ }

        $(
            #[derive(Clone, Copy)]
            struct $variant;

            impl NumericalFlux for $variant {
                #[inline(always)]
                fn smears_contacts(self) -> bool {
                    Flux::$variant.smears_contacts()
                }

                #[inline(always)]
                fn flux<R: Real, const N: usize>(self, gas: &Gas<R>, left: FaceState<R, N>, right: FaceState<R, N>, safeguards: &mut impl Safeguards<R>) -> Conserved<R, N> {
                    $file::flux(gas, left, right, safeguards)
                }
            }
        )+

        impl NumericalFlux for Flux {
            #[inline(always)]
            fn smears_contacts(self) -> bool {
                matches!(self, Self::Cu)
            }

            #[inline(always)]
            fn flux<R: Real, const N: usize>(self, gas: &Gas<R>, left: FaceState<R, N>, right: FaceState<R, N>, safeguards: &mut impl Safeguards<R>) -> Conserved<R, N> {
                match self { $(Self::$variant => $file::flux(gas, left, right, safeguards),)+ }
            }
        }

        impl Flux {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            pub(crate) fn specialised(self, work: impl PerFlux) {
                match self { $(Self::$variant => work.run($variant),)+ }
            }
        }
    };
}

with_fluxes!(define_fluxes);
