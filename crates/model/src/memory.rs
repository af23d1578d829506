//! Asking beforehand whether work fits in memory, since running out of it ends a process without a word.

use std::path::Path;

const BYTES_PER_GIGABYTE: f64 = 1e9;

/// Work that needs about this many bytes, which the process may not have.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("it needs about {:.1} GB of memory, which is more than this process may have", .0 / BYTES_PER_GIGABYTE)]
pub struct OutOfMemory(f64);

/// Checks that so many `bytes` can be had.
pub fn check(bytes: f64) -> Result<(), OutOfMemory> {
    // Reserving touches no page. It meets the limit on address space, and the kernel's count of memory and swap.
    let mut probe: Vec<u8> = Vec::new();
    let is_granted = probe.try_reserve_exact(bytes as usize).is_ok();
    std::hint::black_box(&probe);
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let is_allowed = limits("/sys/fs/cgroup".as_ref(), &groups).all(|limit| bytes <= limit);
    if is_granted && is_allowed { Ok(()) } else { Err(OutOfMemory(bytes)) }
}

/// The limits, in bytes, that containers and Slurm set through these control `groups` and those above them.
fn limits(root: &Path, groups: &str) -> impl Iterator<Item = f64> {
    let files = groups.lines().filter_map(move |line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let name = match controllers {
            "" => "memory.max",
            "memory" => "memory.limit_in_bytes",
            _ => return None,
        };
        let folders = Path::new(group.trim_start_matches('/')).ancestors();
        Some(folders.map(move |folder| root.join(controllers).join(folder).join(name)))
    });
    files.flatten().filter_map(|file| std::fs::read_to_string(file).ok()?.trim().parse().ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_little_can_be_had_and_more_than_any_machine_has_cannot() {
        assert_eq!([1e6, 1e18].map(check), [Ok(()), Err(OutOfMemory(1e18))]);
    }

    #[test]
    fn the_limits_of_a_group_and_of_those_above_it_are_found_in_both_layouts() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in
            [("job/step/memory.max", "max"), ("job/memory.max", "2000"), ("memory/old/memory.limit_in_bytes", "3000")]
        {
            std::fs::create_dir_all(root.path().join(file).parent().unwrap()).unwrap();
            std::fs::write(root.path().join(file), format!("{limit}\n")).unwrap();
        }
        assert_eq!(Vec::from_iter(limits(root.path(), "0::/job/step\n4:memory:/old\n3:cpu:/job\n")), [2000.0, 3000.0]);
    }
}
