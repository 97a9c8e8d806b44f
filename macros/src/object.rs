//! `#[object]`, which lets scripts call the methods of an `impl` block.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use semblance_compiler::__private::{kebab_case, located, passing};
use syn::{
    Error, FnArg, GenericParam, Ident, ImplItem, ImplItemFn, Item, ItemImpl, Result, ReturnType, Signature, Type,
};

use crate::names::keywords;

/// What goes beside the block, which stays as it is.
pub fn expand(options: &TokenStream, item: TokenStream) -> Result<TokenStream> {
    if !options.is_empty() {
        return Err(Error::new_spanned(options, "`#[object]` takes no options"));
    }
    let Item::Impl(block @ ItemImpl { trait_: None, .. }) = syn::parse2(item)? else {
        let message = "`#[object]` goes on a type's own `impl` block, as in `#[object] impl Counter { … }`";
        return Err(Error::new(Span::call_site(), message));
    };
    let type_name = kebab_case(name_of(&block.self_ty)?);
    let methods: Vec<&ImplItemFn> = (block.items.iter())
        .filter_map(|item| if let ImplItem::Fn(function) = item { Some(function) } else { None })
        .filter(|function| function.sig.receiver().is_some())
        .collect();
    let names = keywords(methods.iter().map(|method| &method.sig.ident))?;
    let (mut entries, mut refusals) = (Vec::new(), TokenStream::new());
    for (method, name) in methods.iter().zip(&names) {
        match entry(method, name) {
            Ok(entry) => entries.push(entry),
            Err(refusal) => refusals.extend(refusal.into_compile_error()),
        }
    }

    let (object, mut generics) = (&block.self_ty, block.generics.clone());
    if !generics.params.is_empty() {
        let shareable = syn::parse_quote!(Self: ::core::marker::Send + ::core::marker::Sync + 'static);
        generics.make_where_clause().predicates.push(shareable);
    }
    let (parameters, _, bounds) = generics.split_for_impl();
    Ok(quote! {
        #refusals

        #[automatically_derived]
        impl #parameters ::semblance_runtime::Object for #object #bounds {
            const TYPE_NAME: &'static str = #type_name;
            const METHODS: &'static [::semblance_runtime::__private::host::Method] = &[#(#entries),*];
        }
    })
}

fn name_of(object: &Type) -> Result<&Ident> {
    match object {
        Type::Group(group) => name_of(&group.elem),
        Type::Path(path) if let Some(last) = path.path.segments.last() => Ok(&last.ident),
        _ => Err(Error::new_spanned(object, "`#[object]` needs a struct or an enum")),
    }
}

fn refusal(place: impl ToTokens, what: &str) -> Error {
    Error::new_spanned(place, format!("scripts cannot call a method that {what}; move it to another `impl` block"))
}

fn check(signature: &Signature) -> Result<()> {
    if let Some(keyword) = signature.asyncness {
        return Err(refusal(keyword, "is async"));
    }
    if let Some(keyword) = signature.unsafety {
        return Err(refusal(keyword, "is unsafe"));
    }
    match signature.generics.params.iter().find(|parameter| !matches!(parameter, GenericParam::Lifetime(_))) {
        Some(parameter) => Err(refusal(parameter, "is generic")),
        None => Ok(()),
    }
}

/// Whether it is `&Self` or `&mut Self`.
fn borrows_self(borrow: &Type) -> bool {
    matches!(borrow, Type::Reference(to) if matches!(&*to.elem, Type::Path(name) if name.path.is_ident("Self")))
}

/// The `Method` that converts the arguments, borrows the object, calls the method and converts its result.
fn entry(method: &ImplItemFn, keyword: &str) -> Result<TokenStream> {
    let signature = &method.sig;
    check(signature)?;
    let host = quote!(::semblance_runtime::__private::host);
    let mut borrow = quote!(reading);
    let mut types = Vec::new();
    for input in &signature.inputs {
        match input {
            FnArg::Receiver(receiver) => match &*receiver.ty {
                Type::Reference(to) if to.mutability.is_some() => borrow = quote!(writing),
                Type::Reference(_) => {}
                _ => return Err(refusal(receiver, "takes neither `&self` nor `&mut self`")),
            },
            FnArg::Typed(typed) if matches!(*typed.ty, Type::ImplTrait(_)) => {
                return Err(refusal(&typed.ty, "is generic"));
            }
            FnArg::Typed(typed) => types.push(&*typed.ty),
        }
    }

    let (name, label) = (&signature.ident, format!(":{keyword}"));
    let body = passing(&label, &types, |arguments| {
        let call = quote!(Self::#name(receiver, #(#arguments),*));
        let result = match &signature.output {
            // A method that gives back its receiver lets calls be chained.
            ReturnType::Type(_, result) if borrows_self(result) => quote! {
                #host::Method::chained(this, ::core::ptr::from_ref::<Self>(receiver), #call, #label)
            },
            ReturnType::Type(_, result) => quote_spanned! {located(result)=>
                ::semblance_runtime::__private::host::Returned::into_outcome(Self::#name(receiver, #(#arguments),*))
            },
            ReturnType::Default => quote!({ #call; #host::Returned::into_outcome(()) }),
        };
        quote!(#host::Method::#borrow::<Self>(this, |receiver| #result))
    });
    let conditions = method.attrs.iter().filter(|attribute| attribute.path().is_ident("cfg"));
    Ok(quote! {
        #(#conditions)*
        #host::Method::new(#keyword, |this, arguments| { #body })
    })
}
