//! The objects of an FBX file, with their properties and what is connected to each.

use foldhash::HashMap;
use glam::DVec3;

use super::tree::{Record, Value, string_of};

/// Before FBX 7, objects are known by their names.
#[derive(PartialEq, Eq, Hash)]
enum Id<'a> {
    Number(i64),
    Name(&'a [u8]),
}

fn id_of<'a>(value: Option<&Value<'a>>) -> Option<Id<'a>> {
    match *value? {
        Value::Integer(number) => Some(Id::Number(number)),
        Value::Text(name) => Some(Id::Name(name)),
        _ => None,
    }
}

pub(super) struct Object<'a> {
    /// Its place among all the objects.
    pub number: usize,
    pub record: &'a Record<'a>,
    pub name: String,
    /// Such as `Mesh` or `Cluster`. The record's name is its class, such as `Geometry` or `Deformer`.
    pub kind: &'a [u8],
    /// The defaults of its class.
    template: Option<&'a Record<'a>>,
    /// What is connected to it, in the file's order, and to which of its properties if any.
    sources: Vec<(usize, &'a [u8])>,
}

pub(super) struct Objects<'a> {
    pub version: u32,
    pub is_text: bool,
    pub top: &'a Record<'a>,
    pub all: Vec<Object<'a>>,
    ids: HashMap<Id<'a>, usize>,
}

/// The name and the values of each property that a record lists.
pub(super) fn properties<'a>(
    record: &'a Record<'a>,
) -> impl Iterator<Item = (&'a [u8], &'a [Value<'a>])> {
    let (list, skipped) = match record.child("Properties70") {
        Some(list) => (Some(list), 4),
        None => (record.child("Properties60"), 3),
    };
    let all = list.into_iter().flat_map(|it| &it.children);
    all.map(move |it| (it.bytes(0), it.values.get(skipped..).unwrap_or_default()))
}

pub(super) fn property<'a>(record: &'a Record<'a>, name: &str) -> Option<&'a [Value<'a>]> {
    properties(record).filter(|it| it.0 == name.as_bytes()).last().map(|it| it.1)
}

/// Three numbers, or one three times.
pub(super) fn vector_of(values: &[Value]) -> Option<DVec3> {
    let at = |index: usize| values.get(index).or(values.first())?.number();
    Some(DVec3::new(at(0)?, at(1)?, at(2)?))
}

impl<'a> Object<'a> {
    pub fn is(&self, class: &str) -> bool {
        self.record.name == class.as_bytes()
    }

    /// Older files have some properties as plain records.
    pub fn values(&self, name: &str) -> Option<&'a [Value<'a>]> {
        let own = property(self.record, name).or_else(|| Some(&self.record.child(name)?.values));
        own.or_else(|| property(self.template?, name))
    }

    pub fn vector(&self, name: &str) -> Option<DVec3> {
        self.values(name).and_then(vector_of)
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.values(name)?.first()?.number()
    }
}

impl<'a> Objects<'a> {
    pub fn new(top: &'a Record<'a>, version: u32, is_text: bool) -> Self {
        let types = top.all("Definitions").flat_map(|it| it.all("ObjectType"));
        let templates: HashMap<&[u8], &Record> =
            types.filter_map(|it| Some((it.bytes(0), it.child("PropertyTemplate")?))).collect();
        let mut objects = Self { version, is_text, top, all: Vec::new(), ids: HashMap::default() };
        for record in top.all("Objects").flat_map(|it| &it.children) {
            objects.add(record, templates.get(record.name).copied());
        }
        for link in top.all("Connections").flat_map(|it| &it.children) {
            let [from, to] = [1, 2].map(|at| objects.find(link.values.get(at)));
            if let (b"OO" | b"OP", Some(from), Some(to)) = (link.bytes(0), from, to) {
                objects.all[to].sources.push((from, link.bytes(3)));
            }
        }
        objects.add_early_models();
        objects
    }

    fn add(&mut self, record: &'a Record<'a>, template: Option<&'a Record<'a>>) -> usize {
        let first = usize::from(matches!(record.values.first(), Some(Value::Integer(_))));
        let (label, number) = (string_of(record.bytes(first)), self.all.len());
        // Binary files have the class after the name, and text before it.
        let name =
            label.split_once("\0\x01").map(|it| it.0).or(label.split_once("::").map(|it| it.1));
        let (name, kind) = (name.unwrap_or(&label).into(), record.bytes(first + 1));
        self.all.push(Object { number, record, name, kind, template, sources: Vec::new() });
        if let Some(id) = id_of(record.values.first()) {
            self.ids.entry(id).or_insert(number);
        }
        number
    }

    /// Before FBX 6, models stand at the top, hold their materials and list their children.
    fn add_early_models(&mut self) {
        let models: Vec<usize> = self.top.all("Model").map(|it| self.add(it, None)).collect();
        for model in models {
            let record = self.all[model].record;
            let children = record.all("Children").flat_map(|it| &it.values);
            let mut sources: Vec<usize> = children.filter_map(|it| self.find(Some(it))).collect();
            sources.extend(record.all("Material").map(|it| self.add(it, None)));
            self.all[model].sources.extend(sources.into_iter().map(|it| (it, &[][..])));
        }
    }

    pub fn find(&self, id: Option<&Value<'a>>) -> Option<usize> {
        self.ids.get(&id_of(id)?).copied()
    }

    pub fn of_class(&self, class: &str) -> impl Iterator<Item = &Object<'a>> {
        self.all.iter().filter(move |it| it.is(class))
    }

    /// What is connected to `object`, and to which of its properties if any.
    pub fn links(&self, object: &Object<'a>) -> impl Iterator<Item = (&Object<'a>, &'a [u8])> {
        object.sources.iter().map(|(source, property)| (&self.all[*source], *property))
    }

    /// The objects of a class that are connected to `object` itself.
    pub fn sources(&self, object: &Object<'a>, class: &str) -> impl Iterator<Item = &Object<'a>> {
        self.links(object).filter(move |it| it.0.is(class) && it.1.is_empty()).map(|it| it.0)
    }

    /// The deformers of a kind that are connected to `object`.
    pub fn deformers(&self, object: &Object<'a>, kind: &str) -> impl Iterator<Item = &Object<'a>> {
        self.sources(object, "Deformer").filter(move |it| it.kind == kind.as_bytes())
    }

    /// One of the numbers in `GlobalSettings`.
    pub fn setting(&self, name: &str) -> Option<f64> {
        let inner = || self.top.child("Objects")?.child("GlobalSettings");
        property(self.top.child("GlobalSettings").or_else(inner)?, name)?.first()?.number()
    }
}
