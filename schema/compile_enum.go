package schema

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/yanggate/yanggate/internal/yangstmt"
)

func (c *compiler) setEnums(d *derived, stmt *yangstmt.Statement) {
	var enums []Enum
	for _, item := range c.number(d, stmt, "enum", "value", math.MaxInt32) {
		enums = append(enums, Enum{item.Arg, int32(d.numbers[item.Arg]), item.Subs.Arg("description")})
	}
	d.Enums = enums
}

func (c *compiler) setBits(d *derived, stmt *yangstmt.Statement) {
	var bits []Bit
	for _, item := range c.number(d, stmt, "bit", "position", math.MaxUint32) {
		bits = append(bits, Bit{item.Arg, uint32(d.numbers[item.Arg]), item.Subs.Arg("description")})
	}
	slices.SortFunc(bits, func(a, b Bit) int { return cmp.Compare(a.Position, b.Position) })
	d.Bits = bits
}

// number sets d.numbers from the enums or bits of stmt, and returns those that are
// enabled. A restriction keeps its base's numbers (RFC 7950, Sections 9.6.4.2 and 9.7.4.2).
func (c *compiler) number(d *derived, stmt *yangstmt.Statement, keyword, numberKeyword string, limit int64) yangstmt.List {
	base, names, next := d.numbers, map[int64]string{}, int64(0)
	d.numbers = map[string]int64{}
	var enabled yangstmt.List
	for item := range stmt.Subs.All(keyword) {
		n, inBase := base[item.Arg]
		if base == nil {
			n = next
		}
		inherited := n
		if written := item.Subs.First(numberKeyword); written != nil {
			n, _ = strconv.ParseInt(written.Arg, 10, 64) // the grammar checked it
		}
		switch _, repeated := d.numbers[item.Arg]; {
		case repeated:
			c.faults.At(item, "%s %s is defined twice", keyword, item.Arg)
		case base != nil && !inBase:
			c.faults.At(item, "%s %s is not in the base type %s", keyword, item.Arg, d.Name)
		case base != nil && n != inherited:
			c.faults.At(item, "%s %s must keep the %s %d that it has in %s", keyword, item.Arg, numberKeyword, inherited, d.Name)
		case n > limit:
			c.faults.At(item, "%s %s needs a %s, because the highest one is taken", keyword, item.Arg, numberKeyword)
		case names[n] != "":
			c.faults.At(item, "%s %s has the same %s as %s, %d", keyword, item.Arg, numberKeyword, names[n], n)
		case c.enabled(item.Subs) && (base == nil || !d.partial || d.hasItem(item.Arg)):
			enabled = append(enabled, item)
		}
		if len(names) == 0 || n >= next {
			next = n + 1
		}
		d.numbers[item.Arg], names[n] = n, item.Arg
	}
	d.partial = len(enabled) < len(d.numbers)
	return enabled
}

func (t *Type) hasItem(name string) bool {
	return t.bitIndex(name) >= 0 || slices.ContainsFunc(t.Enums, func(enum Enum) bool { return enum.Name == name })
}
