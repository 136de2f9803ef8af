package tree

import (
	"errors"
	"fmt"
	"strings"

	"github.com/yanggate/yanggate/schema"
)

// Tag is an error-tag (RFC 6241, Appendix A).
type Tag string

// The error-tags that RFC 8040, Section 7 maps to HTTP.
const (
	InUse                 Tag = "in-use"
	InvalidValue          Tag = "invalid-value"
	TooBig                Tag = "too-big"
	MissingAttribute      Tag = "missing-attribute"
	BadAttribute          Tag = "bad-attribute"
	UnknownAttribute      Tag = "unknown-attribute"
	MissingElement        Tag = "missing-element"
	BadElement            Tag = "bad-element"
	UnknownElement        Tag = "unknown-element"
	UnknownNamespace      Tag = "unknown-namespace"
	AccessDenied          Tag = "access-denied"
	LockDenied            Tag = "lock-denied"
	ResourceDenied        Tag = "resource-denied"
	RollbackFailed        Tag = "rollback-failed"
	DataExists            Tag = "data-exists"
	DataMissing           Tag = "data-missing"
	OperationNotSupported Tag = "operation-not-supported"
	OperationFailed       Tag = "operation-failed"
	PartialOperation      Tag = "partial-operation"
	MalformedMessage      Tag = "malformed-message"
)

// The error-app-tags of RFC 7950, Section 15, and those that CORECONF adds.
const (
	DataNotUnique    = "data-not-unique"
	TooManyElements  = "too-many-elements"
	TooFewElements   = "too-few-elements"
	MustViolation    = "must-violation"
	InstanceRequired = "instance-required"
	MissingChoice    = "missing-choice"
	MissingInstance  = "missing-instance"
	MissingKey       = "missing-key"
	Duplicate        = "duplicate"
)

// Error reports refused data in the terms of RFC 6241, Appendix A. Packages
// restconf and coap each map it to a response code in one place.
type Error struct {
	Tag      Tag
	AppTag   string        // may be empty
	Path     schema.Path   // the node at fault; empty for the message as a whole
	Related  []schema.Path // the leaves that break a unique statement (RFC 7950, Section 15.1)
	Position string        // where in the input, such as "line 3, column 7"; may be empty
	Err      error         // the cause, worded for whoever sent the data; never nil
}

// Errorf returns an error at a copy of path, with a cause made by [fmt.Errorf].
func Errorf(tag Tag, path schema.Path, format string, args ...any) *Error {
	return &Error{Tag: tag, Path: path.Append(), Err: fmt.Errorf(format, args...)}
}

// WithAppTag sets e's error-app-tag and returns e.
func (e *Error) WithAppTag(appTag string) *Error {
	e.AppTag = appTag
	return e
}

func (e *Error) Error() string {
	var place string
	if e.Position != "" {
		place = e.Position + ": "
	}
	if len(e.Path) > 0 {
		place += e.Path.String() + ": "
	}
	return place + e.Err.Error()
}

func (e *Error) Unwrap() error { return e.Err }

// Errors is several refusals of one document or transaction.
type Errors []*Error

func (list Errors) Error() string {
	lines := make([]string, len(list))
	for i, e := range list {
		lines[i] = e.Error()
	}
	return strings.Join(lines, "\n")
}

func (list Errors) Unwrap() []error {
	causes := make([]error, len(list))
	for i, e := range list {
		causes[i] = e
	}
	return causes
}

// AsErrors returns the refusals in err: at least one, unless err is nil. A bad
// value or name gets the tag that RFC 7950, Section 8.3.1 gives it, and any other
// error becomes operation-failed.
func AsErrors(err error) Errors {
	if err == nil {
		return nil
	}
	if list, ok := errors.AsType[Errors](err); ok && len(list) > 0 {
		return list
	}
	if e, ok := errors.AsType[*Error](err); ok {
		return Errors{e}
	}
	if bad, ok := errors.AsType[*schema.ValueError](err); ok {
		return Errors{{Tag: InvalidValue, AppTag: bad.AppTag, Err: err}}
	}
	if _, ok := errors.AsType[*schema.UnknownNodeError](err); ok {
		return Errors{{Tag: UnknownElement, Err: err}}
	}
	return Errors{{Tag: OperationFailed, Err: err}}
}
