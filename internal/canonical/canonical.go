// Package canonical holds the canonical forms that typedefs of ietf-inet-types
// and ietf-yang-types (RFC 6991, RFC 9911) define in their descriptions, where a
// YANG compiler cannot see them.
//
// The form of date-and-time depends on a device's offset to UTC, so [DateAndTime]
// makes it. A uri stays as written, since its normalization depends on its scheme.
package canonical

import "strings"

// For returns the function that gives a typedef's canonical form, or nil if the
// typedef has none of its own. The function expects a value that passed the
// typedef's patterns, and does not allocate for one that is canonical already.
func For(module, typedef string) func(string) (string, error) {
	switch module + ":" + typedef {
	case "ietf-inet-types:ipv6-address":
		return ipv6Address
	case "ietf-inet-types:ipv4-prefix", "ietf-inet-types:ipv6-prefix":
		return networkPrefix
	case "ietf-inet-types:ipv6-address-and-prefix":
		return addressAndPrefix
	case "ietf-inet-types:email-address":
		return emailAddress
	case "ietf-inet-types:domain-name",
		"ietf-yang-types:phys-address", "ietf-yang-types:mac-address", "ietf-yang-types:hex-string",
		"ietf-yang-types:uuid", "ietf-yang-types:language-tag":
		return func(s string) (string, error) { return lowerFrom(s, 0), nil }
	}
	return nil
}

// emailAddress lowers the domain; the case of the local part may matter.
func emailAddress(s string) (string, error) {
	return lowerFrom(s, strings.LastIndexByte(s, '@')+1), nil
}

// lowerFrom lowers the ASCII letters of s[start:].
func lowerFrom(s string, start int) string {
	var lowered []byte
	for i := start; i < len(s); i++ {
		if c := s[i]; c >= 'A' && c <= 'Z' {
			if lowered == nil {
				lowered = []byte(s)
			}
			lowered[i] = c + 'a' - 'A'
		}
	}
	if lowered == nil {
		return s
	}
	return string(lowered)
}
