// Package sidfile reads and writes .sid files (RFC 9595). It also reads the
// dialects of earlier drafts and of the tools that follow them.
package sidfile

// MaxSID is the largest SID (RFC 9595, Section 4).
const MaxSID = 1<<63 - 1

// The namespaces of an [Item].
const (
	Module   = "module"
	Identity = "identity"
	Feature  = "feature"
	Data     = "data"
)

// File is the content of a .sid file.
type File struct {
	Module       string
	Revision     string // empty if the module has none
	Version      uint32
	Status       string // "published", "unpublished", or empty for the former
	Description  string
	Dependencies []Dependency
	Ranges       []Range
	Items        []Item

	Source string // the text that Parse read, as UTF-8 with LF line ends
}

// Dependency is the revision of an import that the file was made with.
type Dependency struct {
	Module   string
	Revision string
}

// Range is a block of SIDs set aside for the module.
type Range struct {
	EntryPoint uint64
	Size       uint64
}

// Contains reports whether sid is in the range.
func (r Range) Contains(sid uint64) bool { return sid >= r.EntryPoint && sid-r.EntryPoint < r.Size }

// Item gives one thing its SID.
type Item struct {
	Namespace  string
	Identifier string // a name, or a path in namespace Data
	SID        uint64
	Status     string // "stable", "unstable", "obsolete", or empty for the first
	Line       int    // where Parse found it
}
