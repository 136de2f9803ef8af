package protodoc

import (
	"strings"
	"unicode"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// An error reply stays small, whatever the request held.
const (
	maxErrors       = 100
	maxMessageBytes = 2000
)

// Failure is what went wrong with one request or edit.
type Failure struct {
	Faults tree.Errors
	// Protocol is true if the fault lies in the use of HTTP, not in the data.
	Protocol bool
	// Info, if it exists, is a structure for the error-info.
	Info tree.Node
}

// Errors returns ietf-restconf:errors (RFC 8040, Section 7.1), fit for format.
func Errors(model *schema.Model, format codec.Format, failure Failure) tree.Node {
	return failure.node(model.Structure("ietf-restconf", "errors"), format)
}

// node builds an instance of the errors grouping.
func (f Failure) node(container *schema.Node, format codec.Format) tree.Node {
	s, layer := container.Child("error"), "application"
	if f.Protocol {
		layer = "protocol"
	}
	var entries []tree.Node
	for _, fault := range f.Faults[:min(len(f.Faults), maxErrors)] {
		path := pathLeaf(s.Child("error-path"), fault.Path, format)
		info := nonUnique(s.Child("error-info"), fault.Related, format)
		if f.Info.Exists() {
			info = branch(s.Child("error-info"), f.Info)
		}
		entries = append(entries, branch(s,
			leaf(s, "error-type", layer),
			leaf(s, "error-tag", string(fault.Tag)),
			leaf(s, "error-app-tag", fault.AppTag),
			path,
			leaf(s, "error-message", message(fault, path)),
			info,
		))
	}
	return branch(container, list(s, entries...))
}

// pathLeaf names the node at path, or else its nearest ancestor that format can name.
func pathLeaf(s *schema.Node, path schema.Path, format codec.Format) tree.Node {
	for ; len(path) > 0; path = path.Parent() {
		value, err := s.Type.FromTarget(path)
		if err != nil {
			continue
		}
		if node := tree.NewLeaf(s, value); (codec.Encoder{Format: format}).Check(node) == nil {
			return node
		}
	}
	return tree.Node{}
}

// message names the place itself where the leaf for that falls short.
func message(fault *tree.Error, path tree.Node) string {
	text := fault.Err.Error()
	if len(fault.Path) > 0 && (!path.Exists() || len(path.Value().Path()) < len(fault.Path)) {
		text = fault.Path.String() + ": " + text
	}
	if len(text) > maxMessageBytes {
		text = text[:maxMessageBytes] + "..."
	}
	if fault.Position != "" {
		text += " (" + fault.Position + ")"
	}
	// Map also replaces bytes that are not UTF-8.
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' || unicode.Is(unicode.Noncharacter_Code_Point, r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// PatchStatus returns yang-patch-status (RFC 8072, Section 2.3), fit for format.
// A failure belongs to the edit that editID names, or if that is nil to the whole patch.
func PatchStatus(model *schema.Model, format codec.Format, patchID string, editID *string, failure Failure) tree.Node {
	s := model.Structure("ietf-yang-patch", "yang-patch-status")
	id := leaf(s, "patch-id", patchID)
	switch {
	case len(failure.Faults) == 0:
		return branch(s, id, leaf(s, "ok", ""))
	case editID == nil:
		return branch(s, id, failure.node(s.Child("errors"), format))
	}
	status := s.Child("edit-status")
	edit := status.Child("edit")
	// Earlier edits are left out: "ok" would suggest that they took effect.
	entry := branch(edit, leaf(edit, "edit-id", *editID), failure.node(edit.Child("errors"), format))
	return branch(s, id, branch(status, list(edit, entry)))
}
