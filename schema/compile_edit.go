package schema

import (
	"slices"
	"strings"

	"github.com/yanggate/yanggate/internal/yangstmt"
)

// refine applies RFC 7950, Section 7.13.2.
func (c *compiler) refine(target *draft, refine *yangstmt.Statement) {
	c.applyFeatures(target, refine)
	if refine.Subs.First("default") != nil {
		target.props = target.props.Without("default")
	}
	for _, prop := range refine.Subs {
		switch {
		case prop.IsExtension() || prop.Keyword == "default" || prop.Keyword == "must" || prop.Keyword == "if-feature":
		default:
			target.props = target.props.Without(prop.Keyword)
		}
		c.addProperty(target, prop)
	}
}

func (c *compiler) addProperty(target *draft, prop *yangstmt.Statement) {
	allowed, repeats := yangstmt.Allows(target.kind.String(), prop.Keyword)
	switch old := target.props.First(prop.Keyword); {
	case !allowed && !prop.IsExtension():
		c.faults.At(prop, "%s cannot have %s", target, prop.Keyword)
	case allowed && !repeats && old != nil:
		c.faults.At(prop, "%s already has %s, from %s", target, prop.Keyword, old.Location())
	default:
		target.props = append(slices.Clip(target.props), prop)
	}
}

// deviation applies RFC 7950, Section 7.20.3.
func (c *compiler) deviation(stmt *yangstmt.Statement) {
	target, err := c.target(stmt)
	if err != nil {
		c.faults.At(stmt, "deviation %q: %w", stmt.Arg, err)
		return
	}
	if by := c.written(stmt); by != target.module {
		target.module.DeviatedBy = appendNew(target.module.DeviatedBy, by)
	}
	for d := target; d != nil; d = d.parent {
		d.deviated = true
	}
	deviates := slices.Collect(stmt.Subs.All("deviate"))
	for _, deviate := range deviates {
		switch deviate.Arg {
		case "not-supported":
			if len(deviates) > 1 {
				c.faults.At(deviate, "deviate not-supported must be the only deviate of its deviation")
			}
			target.remove(stmt)
		case "add":
			for _, prop := range deviate.Subs {
				c.addProperty(target, prop)
			}
		case "replace":
			c.replaceProperties(target, deviate.Subs)
		case "delete":
			for _, prop := range deviate.Subs {
				c.deleteProperty(target, prop)
			}
		}
	}
}

// replaceProperties takes config, mandatory and the element counts to exist even
// if they are not written, since each has a value then.
func (c *compiler) replaceProperties(target *draft, props yangstmt.List) {
	for _, prop := range props {
		if (prop.Keyword == "default" || prop.Keyword == "units") && !c.hasProperty(target, prop.Keyword) {
			c.faults.At(prop, "%s has no %s to replace; use deviate add", target, prop.Keyword)
		}
	}
	for _, prop := range props {
		target.props = target.props.Without(prop.Keyword)
	}
	for _, prop := range props {
		c.addProperty(target, prop)
	}
}

// hasProperty looks for default or units on a node and in its type.
func (c *compiler) hasProperty(d *draft, keyword string) bool {
	if d.props.First(keyword) != nil {
		return true
	}
	typ := c.typeOf(d.props.First("type"))
	return typ != nil && (keyword == "default" && typ.fallback != nil || keyword == "units" && typ.units != "")
}

func (c *compiler) deleteProperty(target *draft, prop *yangstmt.Statement) {
	i := slices.IndexFunc(target.props, func(old *yangstmt.Statement) bool {
		return old.Keyword == prop.Keyword && slices.Equal(strings.Fields(old.Arg), strings.Fields(prop.Arg))
	})
	switch {
	case i >= 0:
		target.props = slices.Concat(target.props[:i], target.props[i+1:])
	case !prop.IsExtension():
		c.faults.At(prop, "%s has no %s %s to delete", target, prop.Keyword, quote(prop.Arg))
	}
}
