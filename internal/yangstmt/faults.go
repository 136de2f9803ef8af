package yangstmt

import (
	"errors"
	"fmt"
	"slices"
)

// maxFaults is how many faults are worth reading at a time.
const maxFaults = 50

// Faults collects what is wrong with a set of files. The zero Faults is empty.
type Faults struct {
	list []error
	more bool
}

// At records a fault of a statement.
func (f *Faults) At(s *Statement, format string, args ...any) {
	f.Add(fmt.Errorf("%s: %w", s.Location(), fmt.Errorf(format, args...)))
}

// Add records an error, or each of several joined ones. It drops nil and repeats,
// which arise when a faulty grouping is used twice.
func (f *Faults) Add(err error) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, one := range joined.Unwrap() {
			f.Add(one)
		}
		return
	}
	switch {
	case err == nil || f.more:
	case slices.ContainsFunc(f.list, func(known error) bool { return known.Error() == err.Error() }):
	case len(f.list) == maxFaults:
		f.list, f.more = append(f.list, errors.New("too many errors; the rest are left out")), true
	default:
		f.list = append(f.list, err)
	}
}

// Err returns the faults as one error with a line for each, or nil.
func (f *Faults) Err() error { return errors.Join(f.list...) }
