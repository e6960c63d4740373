//! The font of a PDF, of which it embeds the glyphs that it uses.

use std::collections::BTreeMap;

use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Filter, Name, Pdf, Rect, Ref, Str};
use subsetter::GlyphRemapper;
use ttf_parser::{Face, GlyphId};

use super::pdf::deflated;

const IDENTITY: SystemInfo<'_> =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

/// DejaVu Sans Condensed, which is about as wide as Helvetica and has Greek and mathematical signs.
pub(super) struct Typeface {
    name: &'static str,
    file: &'static [u8],
    face: Face<'static>,
    used: GlyphRemapper,
    /// By their codes in the subset.
    characters: BTreeMap<u16, char>,
}

impl Typeface {
    pub fn new(is_bold: bool) -> Self {
        let (name, file) = match is_bold {
            true => ("DejaVuSansCondensed-Bold", dejavu::sans_condensed::bold()),
            false => ("DejaVuSansCondensed", dejavu::sans_condensed::regular()),
        };
        let face = Face::parse(file, 0).expect("the built-in font is valid");
        Self { name, file, face, used: GlyphRemapper::new(), characters: BTreeMap::new() }
    }

    fn ems(&self, units: impl Into<f64>) -> f64 {
        units.into() / f64::from(self.face.units_per_em())
    }

    fn advance(&self, glyph: GlyphId) -> f64 {
        self.ems(self.face.glyph_hor_advance(glyph).unwrap_or(0))
    }

    /// The codes of `text`, and its width in ems. A character without a glyph shows as its code point.
    pub fn set(&mut self, text: &str) -> (Vec<u8>, f64) {
        let spelt = |it: char| {
            if self.face.glyph_index(it).is_some() {
                it.into()
            } else {
                format!("[U+{:04X}]", u32::from(it))
            }
        };
        let (text, mut codes, mut width) =
            (String::from_iter(text.chars().map(spelt)), Vec::new(), 0.0);
        for character in text.chars() {
            let glyph = self.face.glyph_index(character).unwrap_or_default();
            let code = self.used.remap(glyph.0);
            self.characters.entry(code).or_insert(character);
            codes.extend(code.to_be_bytes());
            width += self.advance(glyph);
        }
        (codes, width)
    }

    /// Writes it, unless no text is set in it.
    pub fn embed(&self, pdf: &mut Pdf, next: &mut Ref) -> Option<Ref> {
        self.characters.first_key_value()?;
        let [font, glyphs, descriptor, file, meanings] = [(); 5].map(|()| next.bump());
        // Six capitals tell this subset from those of other figures in the same document.
        let hash = self
            .characters
            .values()
            .fold(0_u64, |hash, &it| hash.wrapping_mul(1_000_003).wrapping_add(it.into()));
        let tag: String =
            (0..6).map(|digit| char::from(b'A' + (hash / 26_u64.pow(digit) % 26) as u8)).collect();
        let name = format!("{tag}+{}", self.name);
        let (name, scaled) =
            (Name(name.as_bytes()), |units: i16| (1000.0 * self.ems(units)) as f32);

        pdf.type0_font(font)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(glyphs)
            .to_unicode(meanings);
        let widths =
            self.used.remapped_gids().map(|glyph| (1000.0 * self.advance(GlyphId(glyph))) as f32);
        pdf.cid_font(glyphs)
            .subtype(CidFontType::Type2)
            .base_font(name)
            .system_info(IDENTITY)
            .font_descriptor(descriptor)
            .cid_to_gid_map_predefined(Name(b"Identity"))
            .widths()
            .consecutive(0, widths);
        let bounds = self.face.global_bounding_box();
        pdf.font_descriptor(descriptor)
            .name(name)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(
                scaled(bounds.x_min),
                scaled(bounds.y_min),
                scaled(bounds.x_max),
                scaled(bounds.y_max),
            ))
            .italic_angle(0.0)
            .ascent(scaled(self.face.ascender()))
            .descent(scaled(self.face.descender()))
            .cap_height(scaled(self.face.capital_height().unwrap_or(self.face.ascender())))
            .stem_v(80.0)
            .font_file2(file);
        let subset =
            subsetter::subset(self.file, 0, &self.used).expect("the built-in font is valid");
        pdf.stream(file, &deflated(&subset))
            .filter(Filter::FlateDecode)
            .pair(Name(b"Length1"), subset.len() as i32);
        let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
        self.characters.iter().for_each(|(&code, &character)| map.pair(code, character));
        pdf.cmap(meanings, &map.finish());
        Some(font)
    }
}
