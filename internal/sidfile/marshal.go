package sidfile

import (
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

type fileJSON struct {
	Module       string           `json:"module-name"`
	Revision     string           `json:"module-revision,omitzero"`
	Version      uint32           `json:"sid-file-version,omitzero"`
	Status       string           `json:"sid-file-status,omitzero"`
	Description  string           `json:"description,omitzero"`
	Dependencies []dependencyJSON `json:"dependency-revision,omitempty"`
	Ranges       []rangeJSON      `json:"assignment-range,omitempty"`
	Items        []itemJSON       `json:"item,omitempty"`
}

type dependencyJSON struct {
	Module   string `json:"module-name"`
	Revision string `json:"module-revision"`
}

type rangeJSON struct {
	EntryPoint uint64 `json:"entry-point,string"`
	Size       uint64 `json:"size,string"`
}

type itemJSON struct {
	Namespace  string `json:"namespace"`
	Identifier string `json:"identifier"`
	Status     string `json:"status,omitzero"`
	SID        uint64 `json:"sid,string"`
}

// Marshal returns the file in the form of RFC 9595, indented, in the order given.
func (f *File) Marshal() ([]byte, error) {
	out := fileJSON{Module: f.Module, Revision: f.Revision, Version: f.Version, Status: f.Status, Description: f.Description}
	for _, dependency := range f.Dependencies {
		out.Dependencies = append(out.Dependencies, dependencyJSON(dependency))
	}
	for _, block := range f.Ranges {
		out.Ranges = append(out.Ranges, rangeJSON(block))
	}
	for _, item := range f.Items {
		out.Items = append(out.Items, itemJSON{item.Namespace, item.Identifier, item.Status, item.SID})
	}
	text, err := json.Marshal(map[string]fileJSON{wrapper: out}, jsontext.WithIndent("  "))
	return append(text, '\n'), err
}
