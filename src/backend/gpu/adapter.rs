//! Finds and chooses graphics adapters.

use std::fmt;

use super::driver::Driver;
use crate::basics::error::{Error, InputError, Result};
use crate::case::model::settings::Kernel;

/// What kind of device an adapter is. Earlier kinds are preferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum AdapterKind {
    /// A graphics card with its own memory.
    Discrete,
    /// A GPU that shares the processor's memory.
    Integrated,
    /// A virtual or unidentified GPU.
    Other,
    /// A driver that runs shaders on the processor.
    Software,
}

impl fmt::Display for AdapterKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Discrete => "discrete",
            Self::Integrated => "integrated",
            Self::Other => "other",
            Self::Software => "software",
        })
    }
}

/// A graphics adapter that the `gpu` back end can use.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AdapterInfo {
    /// Its place in [`adapters`].
    pub index: usize,
    /// The name that the driver gives.
    pub name: String,
    /// The kind of device.
    pub kind: AdapterKind,
    /// The graphics interface: `vulkan`, `metal`, `dx12` or `gl`.
    pub api: String,
    /// The driver's name and version.
    pub driver: String,
    /// Whether it computes in double precision.
    pub has_f64: bool,
    /// The most bytes that one copy of the state may take.
    pub largest_buffer: u64,
}

/// The adapters on this machine, best first. Empty if there is no graphics driver, and in a process
/// that was forked from one that had used it.
pub fn adapters() -> Vec<AdapterInfo> {
    Adapter::all().into_iter().flatten().map(|adapter| adapter.info).collect()
}

pub struct Adapter {
    pub(super) handle: wgpu::Adapter,
    pub info: AdapterInfo,
}

impl Adapter {
    fn all() -> Result<Vec<Self>> {
        let handles = Driver::with(|driver| driver.adapters())?;
        let computes = |handle: &wgpu::Adapter| {
            handle
                .get_downlevel_capabilities()
                .flags
                .contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
        };
        let mut all: Vec<Self> = handles.into_iter().filter(computes).map(Self::new).collect();
        all.sort_by_key(|adapter| (adapter.info.kind, !adapter.info.has_f64));
        all.iter_mut().enumerate().for_each(|(index, adapter)| adapter.info.index = index);
        Ok(all)
    }

    fn new(handle: wgpu::Adapter) -> Self {
        let (info, limits) = (handle.get_info(), handle.limits());
        let info = AdapterInfo {
            index: 0,
            kind: match info.device_type {
                wgpu::DeviceType::DiscreteGpu => AdapterKind::Discrete,
                wgpu::DeviceType::IntegratedGpu => AdapterKind::Integrated,
                wgpu::DeviceType::VirtualGpu | wgpu::DeviceType::Other => AdapterKind::Other,
                wgpu::DeviceType::Cpu => AdapterKind::Software,
            },
            api: info.backend.to_string(),
            driver: format!("{} {}", info.driver, info.driver_info).trim().to_owned(),
            name: info.name,
            has_f64: handle.features().contains(wgpu::Features::SHADER_F64),
            largest_buffer: limits.max_storage_buffer_binding_size.min(limits.max_buffer_size),
        };
        Self { handle, info }
    }

    /// The kernel to run, when `wish` is asked for.
    pub fn kernel(&self, wish: Kernel) -> Kernel {
        match (wish, self.info.kind) {
            (Kernel::Auto, AdapterKind::Software) => Kernel::Columns,
            (Kernel::Auto, _) => Kernel::Tiled,
            _ => wish,
        }
    }

    /// The best real GPU through each interface that reaches it, best first. Of several that are as good, the
    /// processes on a host take one each by their `turn`.
    pub fn hardware(turn: usize) -> Result<Vec<Self>> {
        let mut all = Self::all()?;
        all.retain(|adapter| adapter.info.kind != AdapterKind::Software);
        let cards: Vec<_> =
            all.iter().map(|adapter| Card::of(&adapter.handle.get_info())).collect();
        let own = peer(&Vec::from_iter(all.iter().map(|adapter| &adapter.info)), 0, false, turn);
        let mut chosen = interfaces_to(&cards, own).into_iter();
        all.retain(|_| chosen.next() == Some(true));
        Ok(all)
    }

    /// The adapter with this index or with this in its name; without a wish, the best one.
    pub fn choose(wish: Option<&str>) -> Result<Self> {
        Self::choose_in_turn(wish, 0)
    }

    /// The same for the process with this `turn` on its host. Only an index gives all of them one adapter.
    pub fn choose_in_turn(wish: Option<&str>, turn: usize) -> Result<Self> {
        let mut all = Self::all()?;
        if all.is_empty() {
            return Err(Error::Device(
                "no graphics adapter was found\nhelp: install your GPU's driver or a software one \
                 (Debian: mesa-vulkan-drivers), or use --backend auto"
                    .to_owned(),
            ));
        }
        let names: Vec<&str> = all.iter().map(|adapter| adapter.info.name.as_str()).collect();
        let index = wish.map_or(Ok(0), |wish| find(wish, &names))?;
        let turn = if wish.and_then(index_in).is_some() { 0 } else { turn };
        let own = peer(
            &Vec::from_iter(all.iter().map(|adapter| &adapter.info)),
            index,
            wish.is_some(),
            turn,
        );
        Ok(all.swap_remove(own))
    }
}

/// The index of the adapter whose `turn` it is, among those from `first` on that are like it, perhaps even `by_name`.
fn peer(all: &[&AdapterInfo], first: usize, by_name: bool, turn: usize) -> usize {
    let is_like = |&other: &usize| {
        let (a, b) = (all[first], all[other]);
        (a.kind, &a.api) == (b.kind, &b.api) && (!by_name || a.name == b.name)
    };
    (first..all.len()).filter(is_like).cycle().nth(turn).unwrap_or(first)
}

/// What tells cards apart. Their names differ between interfaces.
struct Card {
    api: wgpu::Backend,
    model: [u32; 2],
    /// Empty if the interface does not say.
    slot: String,
}

impl Card {
    fn of(info: &wgpu::AdapterInfo) -> Self {
        let slot = info.device_pci_bus_id.clone();
        Self { api: info.backend, model: [info.vendor, info.device], slot }
    }

    fn is(&self, other: &Self) -> bool {
        self.model == other.model
            && (self.slot == other.slot || self.slot.is_empty() || other.slot.is_empty())
    }
}

/// Marks the card with the index `own`, once for each interface.
fn interfaces_to(cards: &[Card], own: usize) -> Vec<bool> {
    let mut apis = std::collections::HashSet::new();
    let is_own = |(index, card): (usize, &Card)| match card.api == cards[own].api {
        true => index == own,
        false => card.is(&cards[own]) && apis.insert(card.api),
    };
    cards.iter().enumerate().map(is_own).collect()
}

/// A larger number is part of a name, such as 3060.
fn index_in(wish: &str) -> Option<usize> {
    wish.trim().parse().ok().filter(|&index| index < 100)
}

fn find(wish: &str, names: &[&str]) -> Result<usize, InputError> {
    let wanted = wish.trim().to_lowercase();
    let found = match index_in(wish) {
        Some(index) => (index < names.len()).then_some(index),
        None => names.iter().position(|name| name.to_lowercase().contains(&wanted)),
    };
    found.ok_or_else(|| {
        let listed: Vec<String> =
            names.iter().enumerate().map(|(k, name)| format!("{k} for {name}")).collect();
        InputError::new(format!("no adapter matches `{wish}`"))
            .help(format!("use {}", listed.join(", or ")))
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_card_is_told_from_its_twin_and_from_the_integrated_gpu() {
        use wgpu::Backend::{Dx12, Gl, Vulkan};
        let cards = [
            (Vulkan, 1, "01"),
            (Vulkan, 1, "02"),
            (Dx12, 1, "02"),
            (Dx12, 2, ""),
            (Dx12, 1, "01"),
            (Gl, 1, ""),
            (Gl, 1, ""),
        ]
        .map(|(api, model, slot)| super::Card {
            api,
            model: [7, model],
            slot: slot.to_owned(),
        });
        assert_eq!(super::interfaces_to(&cards, 0), [true, false, false, false, true, true, false]);
        assert_eq!(super::interfaces_to(&cards[..5], 1), [false, true, true, false, false]);
    }

    #[test]
    fn processes_take_turns_among_cards_of_one_kind_and_interface() {
        use super::AdapterKind::{Discrete, Integrated};
        let any = super::Adapter::choose(None).unwrap().info;
        let all = [
            (Discrete, "vulkan", "A"),
            (Discrete, "vulkan", "B"),
            (Discrete, "vulkan", "A"),
            (Discrete, "gl", "A"),
            (Integrated, "vulkan", "C"),
        ]
        .map(|(kind, api, name)| super::AdapterInfo {
            kind,
            api: api.to_owned(),
            name: name.to_owned(),
            ..any.clone()
        });
        let turns =
            |by_name| [0, 1, 2, 3].map(|turn| super::peer(&all.each_ref(), 0, by_name, turn));
        assert_eq!([turns(false), turns(true)], [[0, 1, 2, 0], [0, 2, 0, 2]]);
    }

    #[test]
    fn an_adapter_is_found_by_index_or_by_part_of_its_name() {
        let find =
            |wish| super::find(wish, &["NVIDIA GeForce RTX 3060", "llvmpipe (LLVM 15)"]).ok();
        assert_eq!(
            ["1", "3060", "LLVMPIPE", "5", "radeon"].map(find),
            [Some(1), Some(0), Some(1), None, None]
        );
    }
}
