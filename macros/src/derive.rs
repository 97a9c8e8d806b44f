//! `#[derive(IntoValue)]` and `#[derive(FromValue)]`.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Data, DataEnum, DeriveInput, Error, Field, Fields, Ident, Result, parse_quote};

use crate::names::keywords;

pub fn into_value(input: &DeriveInput) -> Result<TokenStream> {
    let body = match &input.data {
        Data::Struct(data) => {
            let (pattern, value) = (pattern(&data.fields), write_struct(&data.fields)?);
            quote! { let Self #pattern = self; #value }
        }
        Data::Enum(data) => write_enum(data)?,
        Data::Union(_) => return Err(union_error(input)),
    };
    let methods = quote! {
        fn to_value(&self) -> ::semblance_runtime::Value {
            ::semblance_runtime::Value::from_val(::semblance_runtime::IntoValue::to_val(self))
        }

        fn to_val(&self) -> ::semblance_runtime::__private::value::Val {
            #body
        }
    };
    Ok(implement(input, &quote!(::semblance_runtime::IntoValue), &methods))
}

pub fn from_value(input: &DeriveInput) -> Result<TokenStream> {
    let body = match &input.data {
        Data::Struct(data) => read_struct(&input.ident, &data.fields)?,
        Data::Enum(data) => read_enum(&input.ident, data)?,
        Data::Union(_) => return Err(union_error(input)),
    };
    let result = quote!(::core::result::Result<Self, ::semblance_runtime::Error>);
    let methods = quote! {
        fn from_value(value: &::semblance_runtime::Value) -> #result {
            <Self as ::semblance_runtime::FromValue>::from_val(value.as_val())
        }

        fn from_val(value: &::semblance_runtime::__private::value::Val) -> #result {
            #body
        }
    };
    Ok(implement(input, &quote!(::semblance_runtime::FromValue), &methods))
}

fn union_error(input: &DeriveInput) -> Error {
    Error::new(input.ident.span(), "a union cannot be converted, since nothing says which field it holds; use an enum")
}

/// Each type parameter must implement the trait too.
fn implement(input: &DeriveInput, conversion: &TokenStream, methods: &TokenStream) -> TokenStream {
    let mut generics = input.generics.clone();
    let bounds = input.generics.type_params().map(|parameter| -> syn::WherePredicate {
        let name = &parameter.ident;
        parse_quote!(#name: #conversion)
    });
    generics.make_where_clause().predicates.extend(bounds);
    let (name, (parameters, arguments, bounds)) = (&input.ident, generics.split_for_impl());
    quote! {
        #[automatically_derived]
        impl #parameters #conversion for #name #arguments #bounds {
            #methods
        }
    }
}

/// Puts rustc's complaint about a field's type on that type.
fn span_of(field: &Field) -> Span {
    Span::call_site().located_at(field.ty.span())
}

/// Declares `KEYS`, with the keyword of each name.
fn keys<'a>(idents: impl IntoIterator<Item = &'a Ident>) -> Result<TokenStream> {
    let names = keywords(idents)?;
    let (key, count) = (quote!(::semblance_runtime::__private::host::Key), names.len());
    Ok(quote! { static KEYS: [#key; #count] = [#(#key::new(#names)),*]; })
}

fn field_keys(fields: &Fields) -> Result<TokenStream> {
    keys(fields.iter().flat_map(|field| &field.ident))
}

fn binding(index: usize, field: &Field) -> Ident {
    format_ident!("field_{index}", span = span_of(field))
}

fn pattern(fields: &Fields) -> TokenStream {
    let members = fields.members();
    let bindings = fields.iter().enumerate().map(|(index, field)| binding(index, field));
    quote!({ #(#members: #bindings),* })
}

/// The value of each field that [`pattern`] has bound.
fn written(fields: &Fields) -> Vec<TokenStream> {
    let write = |(index, field)| {
        let binding = binding(index, field);
        quote_spanned!(span_of(field)=> ::semblance_runtime::IntoValue::to_val(#binding))
    };
    fields.iter().enumerate().map(write).collect()
}

fn write_struct(fields: &Fields) -> Result<TokenStream> {
    let (val, values) = (quote!(::semblance_runtime::__private::value::Val), written(fields));
    Ok(match (fields, &values[..]) {
        (Fields::Named(_), _) => {
            let (keys, indices) = (field_keys(fields)?, 0..values.len());
            quote!({ #keys #val::record([#((KEYS[#indices].keyword(), #values)),*]) })
        }
        (_, []) => quote!(#val::NIL),
        (_, [only]) => only.clone(),
        _ => quote!(#val::vector_of([#(#values),*])),
    })
}

fn write_enum(data: &DataEnum) -> Result<TokenStream> {
    if data.variants.is_empty() {
        return Ok(quote!(match *self {}));
    }
    let keys = keys(data.variants.iter().map(|variant| &variant.ident))?;
    let mut arms = Vec::new();
    for (index, variant) in data.variants.iter().enumerate() {
        let (name, pattern, tag) = (&variant.ident, pattern(&variant.fields), quote!(KEYS[#index].keyword().owned()));
        let items = match &variant.fields {
            Fields::Named(_) => vec![write_struct(&variant.fields)?],
            fields => written(fields),
        };
        arms.push(match variant.fields {
            Fields::Unit => quote!(Self::#name #pattern => #tag),
            _ => quote! {
                Self::#name #pattern => ::semblance_runtime::__private::value::Val::vector_of([#tag, #(#items),*])
            },
        });
    }
    Ok(quote! { #keys match self { #(#arms,)* } })
}

/// Builds a struct or a variant, with each field from the expression for its index and span.
fn construct(path: &TokenStream, fields: &Fields, read: impl Fn(usize, Span) -> TokenStream) -> TokenStream {
    let members = fields.members();
    let values = fields.iter().enumerate().map(|(index, field)| read(index, span_of(field)));
    quote!(::core::result::Result::Ok(#path { #(#members: #values?),* }))
}

/// Reads from the `Fields` in `parts`.
fn read_named(path: &TokenStream, fields: &Fields) -> Result<TokenStream> {
    let keys = field_keys(fields)?;
    let built = construct(path, fields, |index, span| quote_spanned!(span=> parts.get(&KEYS[#index])));
    Ok(quote!({ #keys #built }))
}

/// Reads from the `Items` in `parts`, from this index on.
fn read_unnamed(path: &TokenStream, fields: &Fields, first: usize) -> TokenStream {
    construct(path, fields, |index, span| {
        let index = first + index;
        quote_spanned!(span=> parts.get(#index))
    })
}

fn read_struct(name: &Ident, fields: &Fields) -> Result<TokenStream> {
    let (host, owner, path) = (quote!(::semblance_runtime::__private::host), name.to_string(), quote!(Self));
    Ok(match (fields, fields.len()) {
        (Fields::Named(_), _) => {
            let built = read_named(&path, fields)?;
            quote! { let parts = #host::Fields::of(value, #owner)?; #built }
        }
        (_, 0) => quote!(#host::from_val(value).map(|()| Self {})),
        (_, 1) => construct(
            &path,
            fields,
            |_, span| quote_spanned!(span=> ::semblance_runtime::__private::host::from_val(value)),
        ),
        (_, count) => {
            let built = read_unnamed(&path, fields, 0);
            quote! { let parts = #host::Items::exactly(value, #count)?; #built }
        }
    })
}

fn read_enum(name: &Ident, data: &DataEnum) -> Result<TokenStream> {
    if data.variants.is_empty() {
        return Err(Error::new(name.span(), "no value can be converted to an enum without variants"));
    }
    let (keys, owner) = (keys(data.variants.iter().map(|variant| &variant.ident))?, name.to_string());
    let mut arms = Vec::new();
    for (index, syn::Variant { ident, fields, .. }) in data.variants.iter().enumerate() {
        let path = quote!(Self::#ident);
        let read = match fields {
            Fields::Unit => quote!(variant.unit().map(|()| #path)),
            Fields::Unnamed(_) => {
                let (count, built) = (fields.len(), read_unnamed(&path, fields, 1));
                quote!({ let parts = variant.items(&KEYS[#index], #count)?; #built })
            }
            Fields::Named(_) => {
                let (owner, built) = (format!("{name}::{ident}"), read_named(&path, fields)?);
                quote!(variant.fields(&KEYS[#index], #owner, |parts| #built))
            }
        };
        arms.push(if index + 1 == data.variants.len() { quote!(_ => #read) } else { quote!(#index => #read) });
    }
    Ok(quote! {
        #keys
        let variant = ::semblance_runtime::__private::host::Variant::of(value, #owner, &KEYS)?;
        match variant.index { #(#arms,)* }
    })
}
