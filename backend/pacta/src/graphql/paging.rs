//! Relay connections, paged forwards.

use std::borrow::Cow;
use std::str::FromStr;

use async_graphql::{Object, OutputType, Result, SimpleObject, TypeName};
use pacta_service::Page;

use super::coded;

const DEFAULT_PAGE_SIZE: i32 = 100;
const MAX_PAGE_SIZE: usize = 1000;

pub fn page_size(first: Option<i32>) -> Result<usize> {
    let size = usize::try_from(first.unwrap_or(DEFAULT_PAGE_SIZE)).ok().filter(|&size| size <= MAX_PAGE_SIZE);
    size.ok_or_else(|| coded("LIMIT_EXCEEDED", format!("`first` must be from 0 to {MAX_PAGE_SIZE}")))
}

/// The complexity of a page.
pub fn weight(first: Option<i32>, each: usize) -> usize {
    super::limits::times(page_size(first).unwrap_or(0), each)
}

/// Reads the `after` argument with the list's own way of finding an item.
pub fn position<T>(after: Option<&str>, find: impl FnOnce(&str) -> Option<T>) -> Result<Option<T>> {
    let unknown = || coded("BAD_REQUEST", "`after` is not a cursor of this list");
    after.map(|cursor| find(cursor).ok_or_else(unknown)).transpose()
}

/// The same, for a list whose cursors are numbers from 1.
pub fn number<T: FromStr + Default>(after: Option<&str>) -> Result<T> {
    Ok(position(after, |cursor| cursor.parse().ok())?.unwrap_or_default())
}

/// An item of a paged list.
pub trait Node: OutputType {
    fn cursor(&self) -> String;
}

pub struct Connection<T> {
    edges: Vec<Edge<T>>,
    has_previous_page: bool,
    has_next_page: bool,
}

impl<T: Node> Connection<T> {
    pub fn new<Item>(page: Page<Item>, after: Option<&str>, node: impl FnMut(Item) -> T) -> Self {
        let edges = page.items.into_iter().map(node).map(Edge).collect();
        Self { edges, has_previous_page: after.is_some(), has_next_page: page.has_more }
    }
}

/// One page of a list.
#[Object(name_type)]
impl<T: Node> Connection<T> {
    /// The items, each with its cursor.
    async fn edges(&self) -> &[Edge<T>] {
        &self.edges
    }

    /// The items alone.
    async fn nodes(&self) -> Vec<&T> {
        self.edges.iter().map(|edge| &edge.0).collect()
    }

    /// Where this page lies in the list.
    async fn page_info(&self) -> PageInfo {
        PageInfo {
            has_previous_page: self.has_previous_page,
            has_next_page: self.has_next_page,
            start_cursor: self.edges.first().map(|edge| edge.0.cursor()),
            end_cursor: self.edges.last().map(|edge| edge.0.cursor()),
        }
    }
}

impl<T: Node> TypeName for Connection<T> {
    fn type_name() -> Cow<'static, str> {
        format!("{}Connection", T::type_name()).into()
    }
}

pub struct Edge<T>(T);

/// An item with its place in a list.
#[Object(name_type)]
impl<T: Node> Edge<T> {
    /// The item.
    async fn node(&self) -> &T {
        &self.0
    }

    /// Pass this as `after` to get the items that follow.
    async fn cursor(&self) -> String {
        self.0.cursor()
    }
}

impl<T: Node> TypeName for Edge<T> {
    fn type_name() -> Cow<'static, str> {
        format!("{}Edge", T::type_name()).into()
    }
}

/// Where a page lies in its list.
#[derive(SimpleObject)]
pub struct PageInfo {
    /// Whether the page was asked for with `after`.
    has_previous_page: bool,
    /// Whether more items follow.
    has_next_page: bool,
    /// The cursor of the first item.
    start_cursor: Option<String>,
    /// The cursor of the last item. Pass it as `after` to get the next page.
    end_cursor: Option<String>,
}
