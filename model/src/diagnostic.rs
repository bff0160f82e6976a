//! What the checker has to say, and where.

use std::ops::Range;

use crate::project::{FileId, Setting};

/// Bytes of one ST document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn contains(self, other: Span) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }

    /// Whether a cursor at `offset` is inside the span or at one of its ends.
    pub fn touches(self, file: FileId, offset: u32) -> bool {
        self.file == file && (self.start..=self.end).contains(&offset)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub rule: Rule,
    pub span: Span,
    /// What it is about, if that stands in no document. The span then means nothing.
    pub setting: Option<Setting>,
    pub message: String,
    /// Other places that explain it, such as the declaration that forbids the use.
    pub related: Vec<Related>,
    /// What to do about it.
    pub help: Option<String>,
    /// Text that was probably meant in place of the span.
    pub replacement: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Related {
    pub span: Span,
    pub message: String,
}

impl Diagnostic {
    pub fn new(rule: Rule, span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: rule.severity(),
            rule,
            span,
            setting: None,
            message: message.into(),
            related: Vec::new(),
            help: None,
            replacement: None,
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Two with the same key say the same thing.
    pub fn key(&self) -> (Span, Rule, Option<Setting>) {
        (self.span, self.rule, self.setting)
    }

    /// Its span, unless it is about a setting.
    pub fn place(&self) -> Option<Span> {
        self.setting.is_none().then_some(self.span)
    }

    pub fn because(&mut self, span: Span, message: impl Into<String>) -> &mut Self {
        self.related.push(Related { span, message: message.into() });
        self
    }

    pub fn help(&mut self, help: impl Into<String>) -> &mut Self {
        self.help = Some(help.into());
        self
    }

    pub(crate) fn suggest(&mut self, spelling: Option<&str>) -> &mut Self {
        if let Some(spelling) = spelling {
            self.help(format!("did you mean `{spelling}`?"));
            self.replacement = Some(spelling.to_owned());
        }
        self
    }
}

macro_rules! rules {
    ($($severity:ident { $($rule:ident = $name:literal,)* })*) => {
        /// Each has an entry in `docs/rules.md`, whose examples the tests compile.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Rule { $($($rule,)*)* }

        impl Rule {
            pub const ALL: &[Rule] = &[$($(Rule::$rule,)*)*];

            pub fn name(self) -> &'static str {
                match self { $($(Rule::$rule => $name,)*)* }
            }

            pub fn severity(self) -> Severity {
                match self { $($(Rule::$rule)|* => Severity::$severity,)* }
            }
        }
    };
}

rules! {
    Error {
        Syntax = "syntax",
        Limit = "limit",
        UnknownName = "unknown-name",
        AmbiguousName = "ambiguous-name",
        DuplicateName = "duplicate-name",
        MissingLibrary = "missing-library",
        UnreadableBody = "unreadable-body",
        Unfinished = "unfinished",
        PrivateAccess = "private-access",
        ProtectedAccess = "protected-access",
        InternalAccess = "internal-access",
        IllegalAccessSpecifier = "illegal-access-specifier",
        AbstractInstance = "abstract-instance",
        AbstractNotImplemented = "abstract-not-implemented",
        AbstractWithBody = "abstract-with-body",
        AbstractInConcrete = "abstract-in-concrete",
        AbstractPrivate = "abstract-private",
        AbstractFinal = "abstract-final",
        AbstractCall = "abstract-call",
        ExtendsFinal = "extends-final",
        OverridesFinal = "overrides-final",
        OverrideSignature = "override-signature",
        OverrideMissing = "override-missing",
        OverrideNothing = "override-nothing",
        OverrideAccess = "override-access",
        InheritanceCycle = "inheritance-cycle",
        IllegalBase = "illegal-base",
        InterfaceNotImplemented = "interface-not-implemented",
        InterfaceSignature = "interface-signature",
        InterfaceAccess = "interface-access",
        IllegalMember = "illegal-member",
        IllegalSection = "illegal-section",
        IllegalBody = "illegal-body",
        IllegalType = "illegal-type",
        IllegalAddress = "illegal-address",
        IllegalInitialiser = "illegal-initialiser",
        IllegalJump = "illegal-jump",
        IllegalTask = "illegal-task",
        NoGetter = "no-getter",
        NoSetter = "no-setter",
        ThisOutside = "this-outside",
        SuperOutside = "super-outside",
        TypeMismatch = "type-mismatch",
        MissingArgument = "missing-argument",
        UnknownArgument = "unknown-argument",
        NotAssignable = "not-assignable",
        NotCallable = "not-callable",
        NotConstant = "not-constant",
        ConstantRange = "constant-range",
        DuplicateCase = "duplicate-case",
        ResultNotSet = "result-not-set",
        Recursion = "recursion",
        ErrorPragma = "error-pragma",
    }
    Warning {
        UnusedVariable = "unused-variable",
        UnreachableCode = "unreachable-code",
        LossyConversion = "lossy-conversion",
        EndlessLoop = "endless-loop",
        NoEffect = "no-effect",
        WarningPragma = "warning-pragma",
    }
}

impl std::fmt::Display for Rule {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.name())
    }
}
