package pattern

import (
	"cmp"
	"slices"
	"unicode"
)

// span is a range of characters, both ends included.
type span struct{ lo, hi rune }

// class is a set of characters as written: the union of spans, tables and
// members, then negated, then less minus. Working it out waits for first use.
type class struct {
	spans   []span
	tables  []*unicode.RangeTable
	members []*class
	minus   *class
	negated bool
	single  bool // one character, so it can be an end of a range
}

func literal(r rune) *class { return &class{spans: []span{{r, r}}, single: true} }

// shorthand returns the class of \s, \d, \w, \i or \c.
func shorthand(letter rune) *class {
	switch letter {
	case 's':
		return &class{spans: []span{{'\t', '\n'}, {'\r', '\r'}, {' ', ' '}}}
	case 'd':
		return &class{tables: []*unicode.RangeTable{unicode.Nd}}
	case 'w':
		return &class{tables: []*unicode.RangeTable{unicode.L, unicode.M, unicode.N, unicode.S}}
	case 'i': // NameStartChar of XML 1.0, fifth edition
		return &class{spans: []span{
			{':', ':'}, {'A', 'Z'}, {'_', '_'}, {'a', 'z'}, {0xC0, 0xD6}, {0xD8, 0xF6}, {0xF8, 0x2FF},
			{0x370, 0x37D}, {0x37F, 0x1FFF}, {0x200C, 0x200D}, {0x2070, 0x218F}, {0x2C00, 0x2FEF},
			{0x3001, 0xD7FF}, {0xF900, 0xFDCF}, {0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF},
		}}
	default: // NameChar
		return &class{
			members: []*class{shorthand('i')},
			spans:   []span{{'-', '.'}, {'0', '9'}, {0xB7, 0xB7}, {0x300, 0x36F}, {0x203F, 0x2040}},
		}
	}
}

// resolve returns the characters up to highest as sorted, separate spans.
func (c *class) resolve(highest rune) []span {
	set := slices.Clone(c.spans)
	for _, table := range c.tables {
		set = appendTable(set, table, highest)
	}
	for _, member := range c.members {
		set = append(set, member.resolve(highest)...)
	}
	set = normalize(set, highest)
	if c.negated {
		set = complement(set, highest)
	}
	if c.minus != nil {
		excluded := append(complement(set, highest), c.minus.resolve(highest)...)
		set = complement(normalize(excluded, highest), highest)
	}
	return set
}

func appendTable(set []span, table *unicode.RangeTable, highest rune) []span {
	add := func(lo, hi, stride rune) {
		if stride == 1 && lo <= highest {
			set = append(set, span{lo, hi})
			return
		}
		for r := lo; r <= min(hi, highest); r += stride {
			set = append(set, span{r, r})
		}
	}
	for _, r := range table.R16 {
		add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
	}
	for _, r := range table.R32 {
		add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
	}
	return set
}

func normalize(set []span, highest rune) []span {
	slices.SortFunc(set, func(a, b span) int { return cmp.Compare(a.lo, b.lo) })
	merged := set[:0]
	for _, s := range set {
		s.hi = min(s.hi, highest)
		switch last := len(merged) - 1; {
		case s.lo > highest:
			return merged
		case last >= 0 && s.lo <= merged[last].hi+1:
			merged[last].hi = max(merged[last].hi, s.hi)
		default:
			merged = append(merged, s)
		}
	}
	return merged
}

func complement(set []span, highest rune) []span {
	var gaps []span
	next := rune(0)
	for _, s := range set {
		if s.lo > next {
			gaps = append(gaps, span{next, s.lo - 1})
		}
		next = s.hi + 1
	}
	if next <= highest {
		gaps = append(gaps, span{next, highest})
	}
	return gaps
}
