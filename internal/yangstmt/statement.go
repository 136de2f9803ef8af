// Package yangstmt reads a YANG file into statements and checks them against
// the grammar of RFC 7950 and RFC 6020. It resolves no names.
package yangstmt

import (
	"iter"
	"slices"
	"strconv"
	"strings"
)

// File is one module or submodule.
type File struct {
	Path   string // as messages show it
	Source string // UTF-8, with LF line ends
	Top    *Statement
	Yang11 bool
}

// Name returns the name of the module or submodule.
func (f *File) Name() string { return f.Top.Arg }

// IsSubmodule reports whether the file holds a submodule.
func (f *File) IsSubmodule() bool { return f.Top.Keyword == "submodule" }

// Revision returns the newest revision date, or "" if there is none.
func (f *File) Revision() string {
	newest := ""
	for revision := range f.Top.Subs.All("revision") {
		newest = max(newest, revision.Arg)
	}
	return newest
}

// Statement is a keyword with its argument and substatements.
type Statement struct {
	Keyword string // "prefix:name" for an extension
	Arg     string
	HasArg  bool
	Subs    List
	Parent  *Statement // nil for the top statement
	File    *File
	Line    int
}

// Location returns "file:line".
func (s *Statement) Location() string { return s.File.Path + ":" + strconv.Itoa(s.Line) }

// IsExtension reports whether s is a use of an extension.
func (s *Statement) IsExtension() bool { return strings.IndexByte(s.Keyword, ':') >= 0 }

// List is a sequence of sibling statements.
type List []*Statement

// First returns the first statement that has keyword, or nil.
func (l List) First(keyword string) *Statement {
	for _, s := range l {
		if s.Keyword == keyword {
			return s
		}
	}
	return nil
}

// Arg returns the argument of the first statement that has keyword, or "".
func (l List) Arg(keyword string) string {
	if s := l.First(keyword); s != nil {
		return s.Arg
	}
	return ""
}

// All yields the statements that have keyword.
func (l List) All(keyword string) iter.Seq[*Statement] {
	return func(yield func(*Statement) bool) {
		for _, s := range l {
			if s.Keyword == keyword && !yield(s) {
				return
			}
		}
	}
}

// Without returns a copy of l that lacks the statements with keyword.
func (l List) Without(keyword string) List {
	return slices.DeleteFunc(slices.Clone(l), func(s *Statement) bool { return s.Keyword == keyword })
}

// SplitName splits "prefix:name". The prefix is empty if there is none.
func SplitName(text string) (prefix, name string) {
	if prefix, name, found := strings.Cut(text, ":"); found {
		return prefix, name
	}
	return "", text
}
