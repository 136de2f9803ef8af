package canonical

import "testing"

const (
	inet = "ietf-inet-types"
	yang = "ietf-yang-types"
)

type form struct{ module, typedef, written, want string } // an empty want is a refusal

func forms() []form {
	return []form{
		{inet, "ipv6-address", "2001:0DB8:0:0:0:0:0:1", "2001:db8::1"},
		{inet, "ipv6-address", "2001:db8:0:0:1:0:0:1", "2001:db8::1:0:0:1"},
		{inet, "ipv6-address", "2001:db8::1:1:1:1:1", "2001:db8:0:1:1:1:1:1"},
		{inet, "ipv6-address", "FE80::01%Eth0", "fe80::1%Eth0"},
		{inet, "ipv6-address", "::FFFF:192.000.02.1", "::ffff:192.0.2.1"},
		{inet, "ipv6-address", "::ffff:c000:201", "::ffff:192.0.2.1"},
		{inet, "ipv6-address", "64:ff9b::192.0.2.1", "64:ff9b::c000:201"},
		{inet, "ipv6-address", "1:2:3:4:5:6:7::", "1:2:3:4:5:6:7:0"},
		{inet, "ipv6-address", "1::2::3", ""},
		{inet, "ipv6-address", "1:2:3:4:5:6::1.2.3.4", ""},
		{inet, "ipv4-prefix", "192.0.2.129/25", "192.0.2.128/25"},
		{inet, "ipv4-prefix", "192.0.2.1/0", "0.0.0.0/0"},
		{inet, "ipv4-prefix", "192.0.2.1/33", ""},
		{inet, "ipv6-prefix", "2001:DB8::1/64", "2001:db8::/64"},
		{inet, "ipv6-prefix", "2001:db8::/08", "2000::/8"},
		{inet, "ipv6-prefix", "::ffff:192.0.2.1/120", "::ffff:192.0.2.0/120"},
		{inet, "ipv6-address-and-prefix", "2001:DB8::01/64", "2001:db8::1/64"},
		{inet, "domain-name", "Example.COM.", "example.com."},
		{inet, "email-address", `"A@b"@Example.COM`, `"A@b"@example.com`},
		{yang, "mac-address", "00:00:5E:00:53:AF", "00:00:5e:00:53:af"},
		{yang, "phys-address", "AB", "ab"},
		{yang, "hex-string", "AB:cd", "ab:cd"},
		{yang, "uuid", "F81D4FAE-7DEC-11D0-A765-00A0C91E6BF6", "f81d4fae-7dec-11d0-a765-00a0c91e6bf6"},
		{yang, "language-tag", "en-GB", "en-gb"},
	}
}

func TestForms(t *testing.T) {
	for _, tc := range forms() {
		canonical := For(tc.module, tc.typedef)
		got, err := canonical(tc.written)
		if got != tc.want || (err != nil) != (tc.want == "") {
			t.Errorf("%s %s = %q, %v; want %q", tc.typedef, tc.written, got, err, tc.want)
		}
		if err != nil {
			continue
		}
		if n := testing.AllocsPerRun(10, func() { got, _ = canonical(tc.want) }); n != 0 || got != tc.want {
			t.Errorf("%s %s = %q with %v allocations; want it unchanged, with none", tc.typedef, tc.want, got, n)
		}
	}
}

func TestOtherTypedefsHaveNoForm(t *testing.T) {
	for _, name := range [][2]string{{yang, "date-and-time"}, {inet, "uri"}, {inet, "ipv4-address"}, {"example", "uuid"}} {
		if For(name[0], name[1]) != nil {
			t.Errorf("%s has a canonical form", name)
		}
	}
}

func FuzzFormsAreFixedPoints(f *testing.F) {
	all := forms()
	for i, tc := range all {
		f.Add(uint(i), tc.written)
	}
	f.Fuzz(func(t *testing.T, i uint, s string) {
		tc := all[i%uint(len(all))]
		canonical := For(tc.module, tc.typedef)
		once, err := canonical(s)
		if err != nil {
			return
		}
		if twice, err := canonical(once); twice != once || err != nil {
			t.Errorf("%s: %q gives %q, then %q, %v", tc.typedef, s, once, twice, err)
		}
	})
}
