//! The calls into an FMU's library, for both versions. Only the host process runs this.
//!
//! Every `unsafe` block here trusts the library to export the standard's functions with the
//! standard's signatures. If it does not, the host crashes, and the run reports that.

#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::mem::ManuallyDrop;
use std::path::Path;
use std::ptr::{null, null_mut};

use libloading::Library;

use super::description::{Kind, Version};
use super::setup::{Setup, Slot};

type Handle = *mut c_void;
type Text = *const c_char;
type Plain = unsafe extern "C" fn(Handle) -> c_int;
type Access2 = unsafe extern "C" fn(Handle, *const u32, usize, *mut c_void) -> c_int;
type Access3 = unsafe extern "C" fn(Handle, *const u32, usize, *mut c_void, usize) -> c_int;
type Step2 = unsafe extern "C" fn(Handle, f64, f64, c_int) -> c_int;
type Step3 =
    unsafe extern "C" fn(Handle, f64, f64, bool, *mut u8, *mut u8, *mut u8, *mut f64) -> c_int;
type Log3 = unsafe extern "C" fn(Handle, c_int, Text, Text);

#[repr(C)]
struct Callbacks2 {
    log: unsafe extern "C" fn(Handle, Text, c_int, Text, Text, ...),
    allocate: unsafe extern "C" fn(usize, usize) -> Handle,
    free: unsafe extern "C" fn(Handle),
    step_finished: usize,
    environment: usize,
}

unsafe extern "C" {
    fn dryrig_fmi2_log(
        environment: Handle,
        name: Text,
        status: c_int,
        kind: Text,
        format: Text,
        ...
    );
}

static CALLBACKS: Callbacks2 = Callbacks2 {
    log: dryrig_fmi2_log,
    allocate: libc::calloc,
    free: libc::free,
    step_finished: 0,
    environment: 0,
};

unsafe extern "C" fn log3(_: Handle, status: c_int, _: Text, message: Text) {
    if status != 0 && !message.is_null() {
        // SAFETY: the standard makes the message a C string.
        eprintln!("{}", unsafe { CStr::from_ptr(message) }.to_string_lossy());
    }
}

/// A function in the form that each version gives it.
#[derive(Clone, Copy)]
enum Either<Two, Three> {
    Two(Two),
    Three(Three),
}

/// A variable with its getter or setter, and room for its values in the FMU's own type.
pub(super) struct Binding {
    pub slot: Slot,
    call: String,
    function: Either<Access2, Access3>,
    buffer: Vec<u64>,
}

/// Evaluates `$body` with `$native` as the C type of a variable's values.
macro_rules! with_native {
    ($binding:expr, $native:ident, $body:expr) => {
        with_native!(@ ($binding.slot.kind, $binding.function), $native, $body,
            (Kind::Real | Kind::Float64 | Kind::String, _) => f64, (Kind::Float32, _) => f32,
            (Kind::Integer | Kind::Int32, _) | (Kind::Boolean, Either::Two(_)) => i32,
            (Kind::Boolean | Kind::UInt8, _) => u8, (Kind::Int8, _) => i8,
            (Kind::Int16, _) => i16, (Kind::UInt16, _) => u16, (Kind::UInt32, _) => u32,
            (Kind::Int64, _) => i64, (Kind::UInt64, _) => u64)
    };
    (@ $kind:expr, $native:ident, $body:expr, $($pattern:pat => $ty:ty),*) => {
        match $kind { $($pattern => { type $native = $ty; $body })* }
    };
}

pub(super) struct Instance {
    /// Never unloaded: that would run the FMU's code while an error is on its way out.
    library: ManuallyDrop<Library>,
    version: Version,
    handle: Handle,
    step: Either<Step2, Step3>,
}

fn check(status: c_int, call: impl FnOnce() -> String) -> Result<(), String> {
    let outcome = match status {
        0 | 1 => return Ok(()),
        2 => "discard",
        3 => "error",
        4 => "fatal",
        _ => "an unknown status",
    };
    Err(format!("returned {outcome} from {}", call()))
}

/// An error with its sources, among which is the system loader's own message.
fn explain(error: &dyn std::error::Error) -> String {
    error.source().map_or_else(|| error.to_string(), explain)
}

fn c_text(text: &str) -> Result<CString, String> {
    CString::new(text).map_err(|_| "cannot take a text with a NUL character".into())
}

fn file_uri(path: &Path) -> String {
    let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let escaped = path.trim_start_matches('/').bytes().map(|byte| match byte {
        _ if byte.is_ascii_alphanumeric() || b"/:-._~".contains(&byte) => char::from(byte).into(),
        _ => format!("%{byte:02X}"),
    });
    format!("file:///{}", escaped.collect::<String>())
}

/// Looks up `fmi2NAME` or `fmi3NAME`. `F` must be that function's type.
unsafe fn function<F: Copy>(library: &Library, version: Version, name: &str) -> Result<F, String> {
    let name = full_name(version, name);
    // SAFETY: the caller names the type; the library stays loaded until the process ends.
    let symbol = unsafe { library.get::<F>(name.as_str()) };
    symbol.map(|symbol| *symbol).map_err(|_| format!("lacks the function {name}"))
}

fn full_name(version: Version, name: &str) -> String {
    format!("fmi{}{name}", if version == Version::Two { 2 } else { 3 })
}

impl Instance {
    pub fn new(setup: &Setup) -> Result<Self, String> {
        type New2 = unsafe extern "C" fn(
            Text,
            c_int,
            Text,
            Text,
            *const Callbacks2,
            c_int,
            c_int,
        ) -> Handle;
        #[rustfmt::skip]
        type New3 = unsafe extern "C" fn(
            Text, Text, Text, bool, bool, bool, bool, *const u32, usize, Handle, Log3, Handle,
        ) -> Handle;
        const CO_SIMULATION: c_int = 1;

        let (version, folder) = (setup.version, Path::new(&setup.folder));
        let resources = match version {
            Version::Two => file_uri(&folder.join("resources")),
            Version::Three => folder.join("resources").join("").to_string_lossy().into(),
        };
        // Some FMUs keep these pointers instead of copying the texts.
        let kept = |text: &str| c_text(text).map(|text| text.into_raw().cast_const());
        let (name, token, resources) =
            (kept(&setup.identifier)?, kept(&setup.token)?, kept(&resources)?);
        // SAFETY: see the module's header. Every pointer passed is null or lives for ever.
        let (library, step, handle) = unsafe {
            let library = Library::new(folder.join(&setup.library))
                .map_err(|error| format!("cannot be loaded: {}", explain(&error)))?;
            let (step, handle) = if version == Version::Two {
                let new: New2 = function(&library, version, "Instantiate")?;
                let step = Either::Two(function(&library, version, "DoStep")?);
                (step, new(name, CO_SIMULATION, token, resources, &CALLBACKS, 0, 0))
            } else {
                let new: New3 = function(&library, version, "InstantiateCoSimulation")?;
                let step = Either::Three(function(&library, version, "DoStep")?);
                let (no, none) = (false, null_mut());
                (step, new(name, token, resources, no, no, no, no, null(), 0, none, log3, none))
            };
            (library, step, handle)
        };
        if handle.is_null() {
            return Err("refused to be instantiated".into());
        }
        Ok(Self { library: ManuallyDrop::new(library), version, handle, step })
    }

    /// Prepares to `Get` or `Set` a variable.
    pub fn bind(&self, verb: &str, slot: &Slot) -> Result<Binding, String> {
        let name = format!("{verb}{:?}", slot.kind);
        // SAFETY: within a version, all getters and setters differ only in what their values point to.
        let function = unsafe {
            match self.version {
                Version::Two => Either::Two(function(&self.library, self.version, &name)?),
                Version::Three => Either::Three(function(&self.library, self.version, &name)?),
            }
        };
        let call = format!("{} for `{}`", full_name(self.version, &name), slot.name);
        Ok(Binding { slot: slot.clone(), call, function, buffer: vec![0; slot.values.len()] })
    }

    fn access(&self, binding: &mut Binding) -> Result<(), String> {
        let (reference, count) = (&raw const binding.slot.reference, binding.buffer.len());
        let values = binding.buffer.as_mut_ptr().cast();
        // SAFETY: the buffer has eight aligned bytes for each of the variable's values.
        let status = unsafe {
            match binding.function {
                Either::Two(access) => access(self.handle, reference, 1, values),
                Either::Three(access) => access(self.handle, reference, 1, values, count),
            }
        };
        check(status, || binding.call.clone())
    }

    pub fn set(&self, binding: &mut Binding) -> Result<(), String> {
        let buffer = binding.buffer.as_mut_ptr();
        for (index, &value) in binding.slot.values.iter().enumerate() {
            // SAFETY: the buffer has eight aligned bytes for each value, and no type is larger.
            unsafe {
                if binding.slot.kind == Kind::String {
                    buffer.cast::<Text>().add(index).write(c_text(&binding.slot.text)?.into_raw());
                } else {
                    with_native!(binding, T, buffer.cast::<T>().add(index).write(value as T));
                }
            }
        }
        self.access(binding)
    }

    #[allow(clippy::unnecessary_cast, reason = "one of the native types is `f64`")]
    pub fn get(&self, binding: &mut Binding) -> Result<(), String> {
        self.access(binding)?;
        let buffer = binding.buffer.as_ptr();
        for index in 0..binding.buffer.len() {
            // SAFETY: as in `set`; any bits are a valid number.
            let value =
                unsafe { with_native!(binding, T, buffer.cast::<T>().add(index).read() as f64) };
            let boolean = binding.slot.kind == Kind::Boolean;
            binding.slot.values[index] = if boolean { f64::from(value != 0.0) } else { value };
        }
        Ok(())
    }

    /// Calls `ExitInitializationMode` or another function that takes only the instance.
    pub fn call(&self, name: &str) -> Result<(), String> {
        // SAFETY: see the module's header.
        let status = unsafe { function::<Plain>(&self.library, self.version, name)?(self.handle) };
        check(status, || full_name(self.version, name))
    }

    /// Starts at time 0, with no stop time and the FMU's own tolerance.
    pub fn enter_initialisation(&self) -> Result<(), String> {
        type Experiment<Flag> = unsafe extern "C" fn(Handle, Flag, f64, f64, Flag, f64) -> c_int;
        let (library, version, enter) = (&self.library, self.version, "EnterInitializationMode");
        if version == Version::Three {
            // SAFETY: see the module's header.
            let status = unsafe {
                function::<Experiment<bool>>(library, version, enter)?(
                    self.handle,
                    false,
                    0.0,
                    0.0,
                    false,
                    0.0,
                )
            };
            return check(status, || full_name(version, enter));
        }
        // SAFETY: see the module's header.
        let status = unsafe {
            function::<Experiment<c_int>>(library, version, "SetupExperiment")?(
                self.handle,
                0,
                0.0,
                0.0,
                0,
                0.0,
            )
        };
        check(status, || "fmi2SetupExperiment".into())?;
        self.call(enter)
    }

    pub fn step(&self, time: f64, length: f64) -> Result<(), String> {
        let (mut event, mut ended, mut early, mut reached) = (0, 0, 0, time);
        // SAFETY: see the module's header. The four results outlive the call.
        let status = unsafe {
            match self.step {
                Either::Two(step) => step(self.handle, time, length, 1),
                Either::Three(step) => step(
                    self.handle,
                    time,
                    length,
                    true,
                    &mut event,
                    &mut ended,
                    &mut early,
                    &mut reached,
                ),
            }
        };
        check(status, || full_name(self.version, "DoStep"))?;
        if ended != 0 { Err("asked to end the simulation".into()) } else { Ok(()) }
    }

    /// Ends the simulation in good order, so that the FMU closes its files and returns its licences.
    pub fn close(self) -> Result<(), String> {
        self.call("Terminate")?;
        // SAFETY: see the module's header. The handle goes with `self`.
        unsafe {
            function::<unsafe extern "C" fn(Handle)>(&self.library, self.version, "FreeInstance")?(
                self.handle,
            );
        }
        Ok(())
    }
}
