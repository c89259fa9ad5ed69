/// Declares an enum whose variants each have a stable name (for the API and the database) and a
/// label (for people).
#[macro_export]
macro_rules! named {
    // The name is a bare token, because utoipa does not see a `literal` in serde's attribute.
    (
        $(#[$doc:meta])*
        pub enum $type:ident {
            $($(#[$about:meta])* $variant:ident = $name:tt, $label:literal;)+
        }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
        $(#[$doc])*
        pub enum $type {
            $($(#[$about])* #[serde(rename = $name)] $variant,)+
        }

        impl $type {
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// Every name, with its label.
            pub fn labelled() -> Vec<(String, String)> {
                Self::ALL.iter().map(|one| (one.name().into(), one.label().into())).collect()
            }

            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)+ }
            }

            pub const fn label(self) -> &'static str {
                match self { $(Self::$variant => $label,)+ }
            }
        }

        /// Reads the name or the label, whatever its case, spaces and hyphens.
        impl std::str::FromStr for $type {
            type Err = String;

            fn from_str(text: &str) -> std::result::Result<Self, String> {
                let letters = |text: &str| {
                    text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
                };
                let exact = Self::ALL.iter().find(|one| one.name() == text);
                let loose = |one: &&Self| {
                    [one.name(), one.label()].map(letters).contains(&letters(text))
                };
                exact.or_else(|| Self::ALL.iter().find(loose)).copied().ok_or_else(|| {
                    let text: String = text.chars().take(40).collect();
                    format!("\"{text}\" is not known. Use {}.", $crate::or_list([$($name),+]))
                })
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(self.name())
            }
        }
    };
}
