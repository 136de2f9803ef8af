package restconf

import (
	"encoding/base64"
	"iter"
	"net/http"
	"strings"
	"time"

	"github.com/yanggate/yanggate/datastore"
)

// staleError is a failed precondition. Its reply shows the current version.
type staleError struct {
	error
	current datastore.Version
}

func (e *staleError) Unwrap() error { return e.error }

func stale(current datastore.Version, header, hint string) error {
	return &staleError{refuse(http.StatusPreconditionFailed, "the condition in %s does not hold for the resource as it is now%s", header, hint), current}
}

// tagHint explains an If-Match that no version could satisfy.
func tagHint(value string) string {
	switch {
	case strings.HasPrefix(value, "W/"):
		return "; a weak tag (W/) never matches, and a proxy that compresses may have made it one"
	case value != "*" && !strings.HasPrefix(value, `"`):
		return "; a tag includes its double quotes"
	}
	return ""
}

// An entity tag is the digest of the configuration, a dot, and letters for the
// representation (RFC 8040, Section 3.4.1.2). appendTagStem appends it up to the dot.
func appendTagStem(dst []byte, version datastore.Version) []byte {
	digest := version.Config.Digest()
	return append(base64.RawURLEncoding.AppendEncode(append(dst, '"'), digest[:]), '.')
}

func (x *exchange) appendTag(dst []byte, version datastore.Version) []byte {
	if dst = append(appendTagStem(dst, version), "jlxcsn"[x.media]); x.gzip {
		dst = append(dst, 'z')
	}
	return append(dst, '"')
}

// setValidators sets ETag and Last-Modified, which only configuration has.
func (x *exchange) setValidators(version datastore.Version) {
	if !version.Config.Exists() {
		return
	}
	var room [64]byte
	text := x.appendTag(room[:0], version)
	tagEnd := len(text)
	if !version.Modified.IsZero() {
		text = version.Modified.UTC().AppendFormat(text, http.TimeFormat)
	}
	both := string(text)
	if x.setHeader("Etag", both[:tagEnd]); len(both) > tagEnd {
		x.setHeader("Last-Modified", both[tagEnd:])
	}
}

func entityTags(lines []string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, line := range lines {
			for tag := range strings.SplitSeq(line, ",") { // our tags hold no comma
				if !yield(strings.TrimSpace(tag)) {
					return
				}
			}
		}
	}
}

// matches reports whether a header lists "*" or a tag that starts with prefix.
// Weak tags count only if weak is true.
func matches(lines []string, prefix string, weak bool) bool {
	for tag := range entityTags(lines) {
		if weak {
			tag = strings.TrimPrefix(tag, "W/")
		}
		if tag == "*" || strings.HasPrefix(tag, prefix) {
			return true
		}
	}
	return false
}

// matchesAnyForm reports whether a header lists any representation of version.
func matchesAnyForm(lines []string, version datastore.Version, weak bool) bool {
	return version.Config.Exists() && matches(lines, string(appendTagStem(nil, version)), weak)
}

// headerTime ignores what is not a date (RFC 9110, Section 13.1.3).
func headerTime(header http.Header, name string) (time.Time, bool) {
	text := first(header, name)
	if text == "" {
		return time.Time{}, false
	}
	at, err := http.ParseTime(text)
	return at, err == nil
}

// checkUnchanged evaluates If-Match, or else If-Unmodified-Since (RFC 9110, Section 13.2.2).
func checkUnchanged(header http.Header, version datastore.Version) error {
	if lines := header["If-Match"]; len(lines) > 0 {
		if !matchesAnyForm(lines, version, false) {
			return stale(version, "If-Match", tagHint(lines[0]))
		}
		return nil
	}
	// Without a time of its own, a resource ignores the header (Section 13.1.4).
	since, given := headerTime(header, "If-Unmodified-Since")
	if given && version.Modified.Unix() > since.Unix() {
		return stale(version, "If-Unmodified-Since", "")
	}
	return nil
}

// writeCheck returns the request's preconditions for a transaction, or nil.
func (x *exchange) writeCheck() func(datastore.Version) error {
	header := x.r.Header
	if len(header["If-Match"])+len(header["If-None-Match"])+len(header["If-Unmodified-Since"]) == 0 {
		return nil
	}
	return func(version datastore.Version) error {
		if err := checkUnchanged(header, version); err != nil {
			return err
		}
		if matchesAnyForm(header["If-None-Match"], version, true) {
			return stale(version, "If-None-Match", "")
		}
		return nil
	}
}

// clientIsCurrent reports whether the client has this representation of version.
func (x *exchange) clientIsCurrent(version datastore.Version) bool {
	if !version.Config.Exists() {
		return false
	}
	if lines := x.r.Header["If-None-Match"]; len(lines) > 0 {
		return matches(lines, string(x.appendTag(nil, version)), true)
	}
	since, given := headerTime(x.r.Header, "If-Modified-Since")
	return given && !version.Modified.IsZero() && version.Modified.Unix() <= since.Unix()
}
