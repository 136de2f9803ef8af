package sidtool

import (
	"regexp"
	"slices"
	"strings"

	"github.com/yanggate/yanggate/schema"
)

// maxCombined is the most negated features of which every combination is tried.
const maxCombined = 6

// featureVariants returns settings that bring out the nodes behind an
// `if-feature "not x"`, which a model with every feature enabled lacks.
func featureVariants(model *schema.Model) []map[string][]string {
	negated := negatedFeatures(model)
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
		variants[i] = allFeaturesBut(model, off)
	}
	return variants
}

// negatedFeatures returns the bare names that follow a "not" in an if-feature.
func negatedFeatures(model *schema.Model) []string {
	negation := regexp.MustCompile(`if-feature\s[^;{]*?["'(\s]not[\s(]([^;{]*)`)
	word := regexp.MustCompile(`(?:[\w.-]+:)?([\w.-]+)`)
	var names []string
	for _, m := range model.Modules {
		source := m.Source
		for _, sub := range m.Submodules {
			source += sub.Source
		}
		if !strings.Contains(source, "if-feature") {
			continue
		}
		for _, rest := range negation.FindAllStringSubmatch(source, -1) {
			for _, name := range word.FindAllStringSubmatch(rest[1], -1) {
				if !slices.Contains([]string{"and", "or", "not"}, name[1]) {
					names = append(names, name[1])
				}
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func allFeaturesBut(model *schema.Model, off []string) map[string][]string {
	enabled := map[string][]string{}
	for _, m := range model.Modules {
		names := []string{}
		for _, feature := range m.Features {
			if !slices.Contains(off, feature.Name) {
				names = append(names, feature.Name)
			}
		}
		if len(names) < len(m.Features) {
			enabled[m.Name] = names
		}
	}
	return enabled
}
