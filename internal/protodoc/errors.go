package protodoc

import (
	"errors"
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
		entries = append(entries, branch(s,
			leaf(s, "error-type", layer),
			leaf(s, "error-tag", string(fault.Tag)),
			leaf(s, "error-app-tag", fault.AppTag),
			path,
			leaf(s, "error-message", message(fault, path)),
			nonUnique(s.Child("error-info"), fault.Related, format),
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

// CORECONFError returns ietf-coreconf:error for fault, fit for format. Its tags
// are a closed set, so one without an identity goes into the message.
func CORECONFError(model *schema.Model, format codec.Format, fault *tree.Error) tree.Node {
	s := model.Structure("ietf-coreconf", "error")
	tag, appTag := coreconfTags(fault)
	tagLeaf, appTagLeaf := leaf(s, "error-tag", tag), leaf(s, "error-app-tag", appTag)
	path := pathLeaf(s.Child("error-data-node"), fault.Path, format)
	text := message(fault, path)
	if (codec.Encoder{Format: format}).Check(appTagLeaf) != nil {
		if appTagLeaf = (tree.Node{}); appTag != "" {
			text = appTag + ": " + text
		}
	}
	if !tagLeaf.Exists() {
		tagLeaf, text = leaf(s, "error-tag", "error"), tag+": "+text
	}
	return branch(s, tagLeaf, appTagLeaf, path, leaf(s, "error-message", text))
}

// coreconfTags follows the section on error handling of draft-ietf-core-comi-21.
func coreconfTags(fault *tree.Error) (tag, appTag string) {
	bad, isBadValue := errors.AsType[*schema.ValueError](fault.Err)
	switch {
	case fault.Tag == tree.MalformedMessage:
		return string(tree.OperationFailed), string(tree.MalformedMessage)
	case fault.Tag == tree.DataExists || fault.AppTag == tree.Duplicate:
		return string(tree.OperationFailed), tree.Duplicate
	case fault.Tag == tree.UnknownNamespace:
		return string(tree.UnknownElement), fault.AppTag
	case fault.AppTag != "":
		return string(fault.Tag), fault.AppTag
	case isBadValue:
		return string(fault.Tag), [...]string{
			schema.RuleDatatype: "invalid-datatype", schema.RuleRange: "not-in-range",
			schema.RuleLength: "invalid-length", schema.RulePattern: "pattern-test-failed",
		}[bad.Rule]
	}
	for _, step := range fault.Path {
		if step.Node.Kind == schema.Input && fault.Tag == tree.MissingElement {
			return string(fault.Tag), "missing-input-parameter"
		}
	}
	return string(fault.Tag), ""
}

// AppendCORECONFError appends the document of [CORECONFError].
func AppendCORECONFError(dst []byte, model *schema.Model, encoder codec.Encoder, fault *tree.Error) []byte {
	dst, _ = encoder.Append(dst, CORECONFError(model, encoder.Format, fault)) // made to fit the format
	return dst
}
