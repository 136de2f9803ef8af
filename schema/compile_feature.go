package schema

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/internal/iffeature"
	"github.com/yanggate/yanggate/internal/suggest"
	"github.com/yanggate/yanggate/internal/yangset"
	"github.com/yanggate/yanggate/internal/yangstmt"
)

func (c *compiler) checkFeatureOptions() {
	for _, name := range slices.Sorted(maps.Keys(c.wanted)) {
		m := c.set.Chosen(name)
		if m == nil {
			known := slices.Sorted(maps.Keys(c.model.byName))
			c.faults.Add(fmt.Errorf("--features: no module %q is loaded%s", name, suggest.Hint(suggest.Nearest(name, known))))
			continue
		}
		var known []string
		for def := range m.Body().All("feature") {
			known = append(known, def.Arg)
		}
		for _, feature := range c.wanted[name] {
			switch def := m.Definition("feature", feature); {
			case feature == "*" || feature == "":
			case def == nil:
				c.faults.Add(fmt.Errorf("--features: module %s has no feature %q%s", name, feature, suggest.Choices(feature, known)))
			case !c.feature(def):
				c.faults.At(def, "feature %s cannot be enabled while its if-feature is false (RFC 7950, Section 7.20.1)", feature)
			}
		}
	}
}

func (c *compiler) declareFeatures(m *yangset.Module) {
	for def := range m.Body().All("feature") {
		c.modules[m].Features = append(c.modules[m].Features, Feature{Name: def.Arg, Enabled: c.feature(def)})
	}
}

func (c *compiler) feature(def *yangstmt.Statement) bool {
	return c.features.resolve(c, def, func() bool {
		list, limited := c.wanted[c.set.ModuleOf(def).Name]
		return c.enabled(def.Subs) && (!limited || slices.Contains(list, def.Arg) || slices.Contains(list, "*"))
	})
}

// enabled reports whether every if-feature among subs is true.
func (c *compiler) enabled(subs yangstmt.List) bool {
	all := true
	for stmt := range subs.All("if-feature") {
		if !stmt.File.Yang11 && !yangstmt.IsReference(strings.TrimSpace(stmt.Arg)) {
			c.faults.At(stmt, "if-feature %s is not a feature name; expressions need yang-version 1.1", quote(stmt.Arg))
		}
		value, err := iffeature.Eval(stmt.Arg, func(name string) bool {
			def := c.find(stmt, "feature", name)
			return def != nil && c.feature(def)
		})
		if err != nil {
			c.faults.At(stmt, "if-feature %s: %w", quote(stmt.Arg), err)
		}
		all = all && value
	}
	return all
}
