package sidtool

import (
	"fmt"
	"slices"

	"github.com/yanggate/yanggate/internal/sidfile"
)

// Kind classifies a [Problem].
type Kind string

// The kinds of problem.
const (
	Missing   Kind = "missing"   // the module has an item without a SID
	Stale     Kind = "stale"     // the file describes something that the module no longer is or has
	Collision Kind = "collision" // one SID has two meanings, or one item two SIDs
	Invalid   Kind = "invalid"   // the file breaks another rule of RFC 9595, or cannot be read
)

// Problem is one finding of [Check].
type Problem struct {
	Place   string // "file" or "file:line"; empty if Message starts with it
	Kind    Kind
	Message string
}

func (p Problem) String() string {
	if p.Place == "" {
		return p.Message
	}
	return fmt.Sprintf("%s: %s: %s", p.Place, p.Kind, p.Message)
}

func (s Source) problem(line int, kind Kind, format string, args ...any) Problem {
	return Problem{Place: s.place(line), Kind: kind, Message: fmt.Sprintf(format, args...)}
}

func (s Source) place(line int) string {
	if line == 0 || s.builtin {
		return s.Path
	}
	return fmt.Sprintf("%s:%d", s.Path, line)
}

// Check sets .sid files against each other, against the built-in ones and
// against their modules.
func Check(modules []*Module, sources []Source) []Problem {
	var problems []Problem
	builtins := builtinsBesides(sources)
	for i, source := range sources {
		problems = append(problems, checkNumbers(source, true)...)
		for _, other := range slices.Concat(builtins, sources[:i]) {
			problems = append(problems, checkPair(source, other)...)
		}
	}
	for _, m := range modules {
		if source, ok := Pick(m, sources); ok {
			problems = append(problems, checkCoverage(m, source)...)
		} else if _, ok := Pick(m, builtins); !ok && m.needsSIDs() {
			problems = append(problems, Problem{m.Path, Missing, m.Name + " has no .sid file; make one with gateway sid generate"})
		}
	}
	return problems
}

// needsSIDs is false for a module of types and groupings only.
func (m *Module) needsSIDs() bool {
	return slices.ContainsFunc(m.items, func(it item) bool {
		return it.namespace == sidfile.Data || it.namespace == sidfile.Identity
	})
}

// checkNumbers looks at one file. Unless strict, it reports only what makes the
// file ambiguous.
func checkNumbers(s Source, strict bool) []Problem {
	var problems []Problem
	for i, block := range s.Ranges {
		for _, other := range s.Ranges[:i] {
			if overlap(block, other) {
				problems = append(problems, s.problem(0, Collision, "the ranges %s and %s overlap", rangeText(other), rangeText(block)))
			}
		}
	}
	bySID, byKey := map[uint64]key{}, map[key]uint64{}
	for _, entry := range s.Items {
		k := keyOf(entry)
		if sid, ok := byKey[k]; ok {
			problems = append(problems, s.problem(entry.Line, Collision, "%s is listed twice, as %d and %d", k, sid, entry.SID))
		} else if other, ok := bySID[entry.SID]; ok {
			problems = append(problems, s.problem(entry.Line, Collision, "SID %d is both %s and %s", entry.SID, other, k))
		}
		bySID[entry.SID], byKey[k] = k, entry.SID
		if strict && !slices.ContainsFunc(s.Ranges, func(block sidfile.Range) bool { return block.Contains(entry.SID) }) {
			problems = append(problems, s.problem(entry.Line, Invalid, "SID %d of %s is in no assignment-range", entry.SID, k))
		}
	}
	unstable := slices.IndexFunc(s.Items, func(entry sidfile.Item) bool { return entry.Status == statusUnstable })
	if strict && unstable >= 0 && s.Status != statusUnpublished {
		problems = append(problems, s.problem(s.Items[unstable].Line, Invalid, `a file with unstable items needs "sid-file-status": "unpublished"`))
	}
	return problems
}

func checkPair(s, other Source) []Problem {
	if s.Module == other.Module {
		return checkSameModule(s, other)
	}
	var problems []Problem
	for _, block := range s.Ranges {
		for _, theirs := range other.Ranges {
			if overlap(block, theirs) {
				problems = append(problems, s.problem(0, Collision, "the range %s overlaps %s of %s", rangeText(block), rangeText(theirs), other.Path))
			}
		}
	}
	return append(problems, checkMeanings(s, other)...)
}

// checkMeanings reports the SIDs that mean something else in other.
func checkMeanings(s, other Source) []Problem {
	bySID := make(map[uint64]sidfile.Item, len(other.Items))
	for _, theirs := range other.Items {
		bySID[theirs.SID] = theirs
	}
	var problems []Problem
	for _, entry := range s.Items {
		if theirs, ok := bySID[entry.SID]; ok && (s.Module != other.Module || keyOf(theirs) != keyOf(entry)) {
			problems = append(problems, s.problem(entry.Line, Collision, "SID %d of %s is also %s in %s",
				entry.SID, keyOf(entry), keyOf(theirs), other.place(theirs.Line)))
		}
	}
	return problems
}

// checkSameModule holds two versions of a module's file to the same numbers.
func checkSameModule(s, other Source) []Problem {
	byKey := make(map[key]sidfile.Item, len(other.Items))
	for _, theirs := range other.Items {
		byKey[keyOf(theirs)] = theirs
	}
	problems := checkMeanings(s, other)
	for _, entry := range s.Items {
		if theirs, ok := byKey[keyOf(entry)]; ok && theirs.SID != entry.SID {
			problems = append(problems, s.problem(entry.Line, Collision, "%s is %d here, but %d in %s",
				keyOf(entry), entry.SID, theirs.SID, other.place(theirs.Line)))
		}
	}
	return problems
}

func checkCoverage(m *Module, s Source) []Problem {
	var problems []Problem
	if s.Revision != m.Revision {
		problems = append(problems, s.problem(0, Stale, "the file is for %s, but the module is %s", label(s.Module, s.Revision), label(m.Name, m.Revision)))
	}
	c := compare(m, s.File)
	for i, entry := range s.Items {
		switch obsolete := entry.Status == statusObsolete; {
		case !c.inUse[i] && !obsolete:
			problems = append(problems, s.problem(entry.Line, Stale, "%s (SID %d) is not in the module", keyOf(entry), entry.SID))
		case c.inUse[i] && obsolete:
			problems = append(problems, s.problem(entry.Line, Stale, "%s (SID %d) is marked obsolete, but the module has it", keyOf(entry), entry.SID))
		}
	}
	for _, it := range c.missing {
		problems = append(problems, s.problem(0, Missing, "%s has no SID", key{it.namespace, it.identifier}))
	}
	return problems
}

// Conflicts returns the collisions of s with the files of other modules, among
// neighbours and the built-in ones.
func Conflicts(s Source, neighbours []Source) []Problem {
	var problems []Problem
	for _, other := range slices.Concat(builtinsBesides(neighbours), neighbours) {
		if other.Module != s.Module {
			problems = append(problems, checkPair(s, other)...)
		}
	}
	return problems
}

func overlap(a, b sidfile.Range) bool {
	return a.Size > 0 && b.Size > 0 && (a.Contains(b.EntryPoint) || b.Contains(a.EntryPoint))
}

func rangeText(block sidfile.Range) string { return fmt.Sprintf("%d:%d", block.EntryPoint, block.Size) }
