//! The memory that a process can still get. Linux tells in files; elsewhere all of it counts.

use std::path::Path;

/// For a machine that does not tell what it has.
const ASSUMED_MEMORY: u64 = 4 << 30;

type Reader<'a> = &'a dyn Fn(&Path) -> Option<String>;

/// The files of one version of control groups.
struct Controller {
    /// The second field of its line in `/proc/self/cgroup`.
    name: &'static str,
    mount: &'static str,
    limit: &'static str,
    /// The line of `memory.stat` for what is in use and cannot be reclaimed.
    in_use: &'static str,
}

const CONTROLLERS: [Controller; 2] = [
    Controller {
        name: "",
        mount: "/sys/fs/cgroup",
        limit: "memory.max",
        in_use: "anon",
    },
    Controller {
        name: "memory",
        mount: "/sys/fs/cgroup/memory",
        limit: "memory.limit_in_bytes",
        in_use: "total_rss",
    },
];

pub fn free_memory(read: Reader<'_>) -> u64 {
    let machine = read(Path::new("/proc/meminfo"))
        .and_then(|text| field(&text, "MemAvailable:"))
        .map_or_else(physical_memory, |kibibytes| kibibytes << 10);
    let memberships = read(Path::new("/proc/self/cgroup")).unwrap_or_default();
    let groups = CONTROLLERS
        .iter()
        .filter_map(|controller| controller.free(&memberships, read));
    groups.fold(machine, u64::min)
}

impl Controller {
    /// The least that is left in this process's group and in those above it.
    fn free(&self, memberships: &str, read: Reader<'_>) -> Option<u64> {
        let group = memberships.lines().find_map(|line| {
            let (names, group) = line.split_once(':')?.1.split_once(":/")?;
            names
                .split(',')
                .any(|name| name == self.name)
                .then_some(group)
        })?;
        let free_in = |group: &Path| {
            let folder = Path::new(self.mount).join(group);
            let limit: u64 = read(&folder.join(self.limit))?.trim().parse().ok()?;
            // Version 1 spells "no limit" as a huge number, and the statistics are slow to read.
            let statistics = (limit < 1 << 60).then(|| read(&folder.join("memory.stat")))?;
            let in_use = statistics.and_then(|text| field(&text, self.in_use));
            Some(limit.saturating_sub(in_use.unwrap_or(0)))
        };
        Path::new(group).ancestors().filter_map(free_in).min()
    }
}

/// The number after `name` on the line that starts with it.
fn field(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| {
        let mut words = line.split_whitespace();
        (words.next()? == name).then(|| words.next()?.parse().ok())?
    })
}

fn physical_memory() -> u64 {
    // SAFETY: `sysconf` has no preconditions.
    let [pages, page] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    match (u64::try_from(pages), u64::try_from(page)) {
        (Ok(pages), Ok(page)) => pages.saturating_mul(page),
        _ => ASSUMED_MEMORY,
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::free_memory;

    const MACHINE: (&str, &str) = (
        "/proc/meminfo",
        "MemTotal: 9000 kB\nMemAvailable:  8000 kB\n",
    );

    fn free_with(files: &[(&str, &str)]) -> u64 {
        free_memory(&|path| {
            let file = files.iter().find(|(name, _)| Path::new(name) == path)?;
            Some(file.1.to_owned())
        })
    }

    #[test]
    fn an_unlimited_group_has_what_the_machine_has_free() {
        let unlimited = [
            MACHINE,
            ("/proc/self/cgroup", "0::/\n"),
            ("/sys/fs/cgroup/memory.max", "max\n"),
        ];
        assert_eq!(free_with(&unlimited), 8000 << 10);
    }

    #[test]
    fn the_tightest_enclosing_group_decides() {
        let nested = [
            MACHINE,
            ("/proc/self/cgroup", "0::/outer/inner\n"),
            ("/sys/fs/cgroup/outer/inner/memory.max", "4000\n"),
            ("/sys/fs/cgroup/outer/memory.max", "5000\n"),
            (
                "/sys/fs/cgroup/outer/memory.stat",
                "anon_thp 1\nanon 2000\nfile 900\n",
            ),
        ];
        assert_eq!(free_with(&nested), 3000);
    }

    #[test]
    fn a_version_1_container_sees_its_group_at_the_mount() {
        let container = [
            MACHINE,
            (
                "/proc/self/cgroup",
                "5:cpu,cpuacct:/x\n4:memory:/docker/abc\n",
            ),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "7000\n"),
        ];
        assert_eq!(free_with(&container), 7000);
    }
}
