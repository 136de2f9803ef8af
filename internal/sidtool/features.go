package sidtool

import (
	"slices"
	"strings"
	"unicode"

	"github.com/yanggate/yanggate/internal/iffeature"
	"github.com/yanggate/yanggate/internal/yangset"
	"github.com/yanggate/yanggate/internal/yangstmt"
)

// maxCombined is the most negated features of which every combination is tried.
const maxCombined = 6

// featureVariants returns settings that bring out the nodes behind an
// `if-feature "not x"`, which a model with every feature enabled lacks.
func featureVariants(set *yangset.Set) []map[string][]string {
	negated := negatedFeatures(set)
	var offSets [][]string
	if len(negated) <= maxCombined {
		for mask := 1; mask < 1<<len(negated); mask++ {
			var off []string
			for i, name := range negated {
				if mask>>i&1 == 1 {
					off = append(off, name)
				}
			}
			offSets = append(offSets, off)
		}
	} else {
		offSets = append(offSets, negated)
		for i := range negated {
			offSets = append(offSets, negated[i:i+1], slices.Concat(negated[:i], negated[i+1:]))
		}
	}
	variants := make([]map[string][]string, len(offSets))
	for i, off := range offSets {
		variants[i] = allFeaturesBut(set, off)
	}
	return variants
}

// negatedFeatures returns the features that follow a "not" in an if-feature, as
// "module:feature".
func negatedFeatures(set *yangset.Set) []string {
	var names []string
	var search func(yangstmt.List)
	search = func(body yangstmt.List) {
		for _, stmt := range body {
			search(stmt.Subs)
			if stmt.Keyword != "if-feature" {
				continue
			}
			negated := false
			for word := range strings.FieldsFuncSeq(stmt.Arg, isSeparator) {
				if negated = negated || word == "not"; !negated {
					continue
				}
				if def, err := set.Find(stmt, "feature", word); err == nil {
					names = append(names, featureName(set, def))
				}
			}
		}
	}
	for _, m := range set.Modules {
		search(m.Body())
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func isSeparator(r rune) bool { return r == '(' || r == ')' || unicode.IsSpace(r) }

func featureName(set *yangset.Set, def *yangstmt.Statement) string {
	return set.ModuleOf(def).Name + ":" + def.Arg
}

// allFeaturesBut also leaves out the features whose own if-feature is then false,
// since asking for one of those is an error. The set must be known to compile.
func allFeaturesBut(set *yangset.Set, off []string) map[string][]string {
	known := map[*yangstmt.Statement]bool{}
	var isOn func(*yangstmt.Statement) bool
	isOn = func(def *yangstmt.Statement) bool {
		if on, ok := known[def]; ok {
			return on
		}
		on := !slices.Contains(off, featureName(set, def))
		for condition := range def.Subs.All("if-feature") {
			holds, _ := iffeature.Eval(condition.Arg, func(name string) bool {
				other, err := set.Find(condition, "feature", name)
				return err == nil && isOn(other)
			})
			on = on && holds
		}
		known[def] = on
		return on
	}
	enabled := map[string][]string{}
	for _, m := range set.Modules {
		if set.Chosen(m.Name) != m {
			continue
		}
		enabled[m.Name] = nil
		for def := range m.Body().All("feature") {
			if isOn(def) {
				enabled[m.Name] = append(enabled[m.Name], def.Arg)
			}
		}
	}
	return enabled
}
