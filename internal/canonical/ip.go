package canonical

import (
	"errors"
	"net/netip"
	"strconv"
	"strings"
)

var (
	errAddress = errors.New("it is not an IP address")
	errLength  = errors.New("its prefix length does not fit the address")
)

// maxText is room for the longest address with a prefix length.
const maxText = 64

// ipv6Address gives the form of RFC 5952. The zone stays as written: only the
// device knows its number.
func ipv6Address(s string) (string, error) {
	text, _, _ := strings.Cut(s, "%")
	addr, err := parseAddr(text)
	if err != nil {
		return "", err
	}
	var buf [maxText]byte
	if canonical := addr.AppendTo(buf[:0]); string(canonical) != text {
		return string(canonical) + s[len(text):], nil
	}
	return s, nil
}

// networkPrefix clears the bits beyond the prefix length.
func networkPrefix(s string) (string, error) {
	prefix, err := parsePrefix(s)
	if err != nil {
		return "", err
	}
	return formatPrefix(prefix.Masked(), s), nil
}

func addressAndPrefix(s string) (string, error) {
	prefix, err := parsePrefix(s)
	if err != nil {
		return "", err
	}
	return formatPrefix(prefix, s), nil
}

func formatPrefix(prefix netip.Prefix, written string) string {
	var buf [maxText]byte
	if canonical := prefix.AppendTo(buf[:0]); string(canonical) != written {
		return string(canonical)
	}
	return written
}

// parsePrefix accepts a length such as "08", as the pattern of ipv6-prefix does.
func parsePrefix(s string) (netip.Prefix, error) {
	text, length, _ := strings.Cut(s, "/")
	addr, err := parseAddr(text)
	if err != nil {
		return netip.Prefix{}, err
	}
	bits, err := strconv.ParseUint(length, 10, 8)
	if err != nil || int(bits) > addr.BitLen() {
		return netip.Prefix{}, errLength
	}
	return netip.PrefixFrom(addr, int(bits)), nil
}

func parseAddr(text string) (netip.Addr, error) {
	addr, err := netip.ParseAddr(text)
	if err != nil {
		if addr, err = netip.ParseAddr(trimOctets(text)); err != nil {
			return netip.Addr{}, errAddress
		}
	}
	return addr, nil
}

// trimOctets drops leading zeros from the dotted end of an IPv6 address, which
// the patterns allow and netip does not.
func trimOctets(text string) string {
	start := strings.LastIndexByte(text, ':') + 1
	octets := strings.Split(text[start:], ".")
	if len(octets) != 4 {
		return text
	}
	for i := range octets {
		for len(octets[i]) > 1 && octets[i][0] == '0' {
			octets[i] = octets[i][1:]
		}
	}
	return text[:start] + strings.Join(octets, ".")
}
