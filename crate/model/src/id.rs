//! Indices into a model's tables.

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        #[repr(transparent)]
        pub struct $name(pub u32);

        impl $name {
            /// The id of the entry at `index`.
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The position in the table.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// An entry of [`Types`](crate::Types).
    TypeId,
    /// A variable of the state, or of a frame.
    VariableId,
    /// A read-only integer of a frame: a rule's parameter, a loop's counter or a named value.
    BoundId,
    /// A frame's name for a place: a procedure's parameter or an alias.
    ReferenceId,
    /// An entry of [`Model::procedures`](crate::Model::procedures).
    ProcedureId,
    /// An entry of [`Model::rules`](crate::Model::rules) or of [`Model::starts`](crate::Model::starts).
    RuleId,
    /// A rule with a value for each parameter; see [`Instances`](crate::Instances).
    InstanceId,
    /// An entry of [`Model::queries`](crate::Model::queries).
    QueryId,
    /// An entry of [`Model::properties`](crate::Model::properties).
    PropertyId,
}
