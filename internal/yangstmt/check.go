package yangstmt

import (
	"slices"

	"github.com/yanggate/yanggate/internal/suggest"
)

// CheckExtension checks the body of s, a use of the extension "module:name", and
// reports whether it is one of those whose body is YANG.
func CheckExtension(s *Statement, extension string, faults *Faults) bool {
	r, known := extensions[extension]
	if known {
		r.checkArgument(s, faults)
		r.checkBody(s, faults)
	}
	return known
}

// Allows reports whether a statement with keyword may hold sub, and more than one.
func Allows(keyword, sub string) (allowed, repeats bool) {
	r := grammar[keyword]
	i := r.slotOf(sub)
	return i >= 0, i >= 0 && r.subs[i].repeats
}

func check(s *Statement, faults *Faults) {
	r := grammar[s.Keyword]
	if !r.checkArgument(s, faults) && s.Keyword == "deviate" {
		return
	}
	if s.Keyword == "deviate" {
		r = deviates[s.Arg]
	}
	r.checkBody(s, faults)
}

func (r rule) slotOf(keyword string) int {
	return slices.IndexFunc(r.subs, func(s slot) bool { return s.keyword == keyword })
}

func (r rule) checkArgument(s *Statement, faults *Faults) bool {
	switch {
	case r.arg == nil && s.HasArg:
		faults.At(s, "%s takes no argument", s.Keyword)
	case r.arg != nil && !s.HasArg:
		faults.At(s, "%s needs an argument", s.Keyword)
	case r.arg != nil && !r.arg.valid(s.Arg):
		faults.At(s, "%s %.80q is not %s", s.Keyword, s.Arg, r.arg.wanted)
	default:
		return true
	}
	return false
}

func (r rule) checkBody(s *Statement, faults *Faults) {
	var seen uint64
	for _, sub := range s.Subs {
		if sub.IsExtension() && IsReference(sub.Keyword) {
			continue
		}
		i := r.slotOf(sub.Keyword)
		if i < 0 {
			r.refuse(sub, faults)
			continue
		}
		again := seen&(1<<i) != 0
		seen |= 1 << i
		switch slot := r.subs[i]; {
		case again && !slot.repeats:
			faults.At(sub, "%s may have only one %s", s.Keyword, sub.Keyword)
		case !s.File.Yang11 && slot.only11:
			faults.At(sub, "%s in %s needs yang-version 1.1", sub.Keyword, s.Keyword)
		case !s.File.Yang11 && slot.repeats11 && again:
			faults.At(sub, "a second %s in %s needs yang-version 1.1", sub.Keyword, s.Keyword)
		}
		check(sub, faults)
	}
	for i, slot := range r.subs {
		if slot.required && seen&(1<<i) == 0 {
			faults.At(s, "%s %.80s needs a %s statement", s.Keyword, s.Arg, slot.keyword)
		}
	}
}

func (r rule) refuse(sub *Statement, faults *Faults) {
	if _, known := grammar[sub.Keyword]; known {
		faults.At(sub, "%s is not allowed in %s %.80s", sub.Keyword, sub.Parent.Keyword, sub.Parent.Arg)
		return
	}
	allowed := make([]string, len(r.subs))
	for i, slot := range r.subs {
		allowed[i] = slot.keyword
	}
	faults.At(sub, "%.80q is not a YANG keyword%s", sub.Keyword, suggest.Hint(suggest.Nearest(sub.Keyword, allowed)))
}
