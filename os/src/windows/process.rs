//! A child process that does not outlive the wish for its result.

use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::os::windows::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::{io, ptr};

use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE,
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION, JobObjectExtendedLimitInformation,
    SetInformationJobObject,
};
use windows_sys::Win32::System::Threading::CREATE_NEW_PROCESS_GROUP;

pub struct ProcessGroup {
    leader: Child,
    /// Closing it kills its processes, also if we are killed. Without one, only the leader is killed.
    job: Option<OwnedHandle>,
}

impl ProcessGroup {
    pub fn spawn(mut command: Command) -> io::Result<Self> {
        let leader = command.creation_flags(CREATE_NEW_PROCESS_GROUP).spawn()?;
        let job = job_of(&leader);
        Ok(Self { leader, job })
    }

    pub fn leader_has_ended(&mut self) -> bool {
        !matches!(self.leader.try_wait(), Ok(None))
    }

    pub fn end(&mut self) -> io::Result<ExitStatus> {
        drop(self.job.take());
        // This fails only if it has ended.
        let _ = self.leader.kill();
        self.leader.wait()
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        let _ = self.end();
    }
}

fn job_of(child: &Child) -> Option<OwnedHandle> {
    let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
    limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
    let (class, bytes) = (JobObjectExtendedLimitInformation, size_of_val(&limits));
    // SAFETY: the job's handle is new and so ours, and the limits are of the class that is named.
    unsafe {
        let handle = CreateJobObjectW(ptr::null(), ptr::null());
        let job = (!handle.is_null()).then(|| OwnedHandle::from_raw_handle(handle))?;
        (SetInformationJobObject(handle, class, (&raw const limits).cast(), bytes as u32) != 0
            && AssignProcessToJobObject(handle, child.as_raw_handle()) != 0)
            .then_some(job)
    }
}
