//! A child process that does not outlive the wish for its result.

use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::{fs, io, mem};

/// A child and its own children, such as a linker. Dropping it kills them, and Ctrl-C does not.
pub struct ProcessGroup {
    leader: Child,
    ended: bool,
}

impl ProcessGroup {
    pub fn spawn(mut command: Command) -> io::Result<Self> {
        command.process_group(0);
        #[cfg(target_os = "linux")]
        // SAFETY: this is a bare system call, which is allowed between `fork` and `exec`.
        unsafe {
            // Should we be killed outright, the child goes too.
            command.pre_exec(|| {
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong);
                Ok(())
            });
        }
        let leader = command.spawn()?;
        if cfg!(target_os = "linux") {
            // If memory runs out, the system should take the child, which a run can do without.
            let _ = fs::write(format!("/proc/{}/oom_score_adj", leader.id()), "1000");
        }
        Ok(Self {
            leader,
            ended: false,
        })
    }

    pub fn leader_has_ended(&mut self) -> bool {
        // It is not reaped, so that its id stays ours until the group has been killed.
        let options = libc::WEXITED | libc::WNOHANG | libc::WNOWAIT;
        // SAFETY: zeroes are a `siginfo_t`, and the call writes only to it.
        unsafe {
            let mut ending: libc::siginfo_t = mem::zeroed();
            libc::waitid(libc::P_PID, self.leader.id(), &mut ending, options) != 0
                || ending.si_signo != 0
        }
    }

    /// Kills those that are left, and gives the leader's status.
    pub fn end(&mut self) -> io::Result<ExitStatus> {
        if !mem::replace(&mut self.ended, true) {
            // SAFETY: it touches no memory. It fails only if none of them is left.
            unsafe { libc::killpg(self.leader.id().cast_signed(), libc::SIGKILL) };
        }
        self.leader.wait()
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        let _ = self.end();
    }
}
