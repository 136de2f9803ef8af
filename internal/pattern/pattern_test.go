package pattern

import (
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
)

const ipv4Address = `(([0-9]|[1-9][0-9]|1[0-9][0-9]|2[0-4][0-9]|25[0-5])\.){3}([0-9]|[1-9][0-9]|1[0-9][0-9]|2[0-4][0-9]|25[0-5])(%[\p{N}\p{L}]+)?`

type matchCase struct {
	pattern string
	yes, no []string
}

func list(s ...string) []string { return s }

func xsdCases() []matchCase {
	a := func(n int) string { return strings.Repeat("a", n) }
	return []matchCase{
		{``, list(""), list("a", "é")},
		{`a|`, list("a", ""), list("aa")},
		{`ab|cd`, list("ab", "cd"), list("abd", "xab", "ab\n")},
		{`$0$.*`, list("$0$x"), list("0x", "")},
		{`^a$`, list("^a$"), list("a")},
		{`.`, list("a", "é", "\t", "😀"), list("\n", "\r", "")},
		{`[a-z-[aeiou]]+`, list("xyz"), list("a", "x]", "-")},
		{`[a-z-[b-y-[m]]]`, list("a", "m", "z"), list("b", "y")},
		{`[^a-c-[x]]`, list("d", "é", "\n"), list("a", "x")},
		{`[a-[a]]?`, list(""), list("a")},
		{`[+--[+]]`, list("-"), list("+")},
		{`[-a][a-][a-c-e]`, list("---", "aae"), list("aad")},
		{`[\w-.]+`, list("a-."), list(",")},
		{`[a^\]\[\\]+`, list(`a^][\`), list("b")},
		{`\i\c*`, list("_a-1.b", ":é·"), list("1a", "-", "a b")},
		{`\I\C`, list("1 "), list("a ", "11")},
		{`\d`, list("1", "٣"), list("a", "²")},
		{`\w`, list("a", "é", "+", "$"), list("_", "-", " ", "\u0378")},
		{`\W\D\S`, list("_aa", "\u0378é\f"), list("aaa", "_1a", "_a ")},
		{`\s`, list(" ", "\t", "\n", "\r"), list("\f", "\u00a0")},
		{`\p{IsBasicLatin}+`, list("a~"), list("é")},
		{`\P{IsBasicLatin}\p{IsGreek}`, list("éλ"), list("aλ", "éé")},
		{`[\p{L}-[\p{Lu}]]`, list("a", "ā"), list("A", "Ā")},
		{`[^\P{N}5]`, list("4", "²"), list("5", "a")},
		{`\/\$\n\{}`, list("/$\n{}"), list("/")},
		{`{a}`, list("{a}"), list("a")},
		{`a{0}b{2}c{2,}d{0,1}`, list("bbcc", "bbcccd"), list("abbcc", "bbc", "bbccdd")},
		{`a{1500}`, list(a(1500)), list(a(1499), a(1501))},
		{`a{1001,}`, list(a(1001), a(2500)), list(a(1000))},
		{`a{999,2001}`, list(a(999), a(2001)), list(a(998), a(2002))},
		{`(a{1,64}b){1,64}`, list("ab", strings.Repeat(a(64)+"b", 64)), list("", a(65)+"b", strings.Repeat("ab", 65))},
		{`(a*)*(b?){3}`, list("", "aabbb"), list("bbbb")},
		{ipv4Address, list("192.0.2.1", "10.0.0.1%é0"), list("256.0.0.1", "1.2.3", "1.2.3.4%")},
	}
}

func posixCases() []matchCase {
	return []matchCase{
		{`^[a-z]+$`, list("abc"), list("^abc$", "abc\n", "1\nabc", "")},
		{`^a$|^b$`, list("a", "b"), list("ab")},
		{`^a|b$`, list("a", "b"), list("ax", "xb")},
		{`[0-9]+`, list("12"), list("a12")},
		{`^(a|$)b?`, list("", "ab"), list("b")},
		{`$^`, list(""), list("a")},
		{`a*^b`, list("b"), list("ab")},
		{`^[[:alpha:]]\d[\-\.].$`, list("a1-\n", "a1.é"), list("11--")},
		{`a**`, list("", "aa"), list("b")},
		{`a\b.`, list("a-"), list("ab")},
		{`(?i)k`, list("K", "\u212a"), list("j")},
	}
}

func checkCases(t *testing.T, compile func(string) (*Matcher, error), cases []matchCase) {
	t.Helper()
	for _, tc := range cases {
		m, err := compile(tc.pattern)
		if err != nil {
			t.Errorf("%s: %v", tc.pattern, err)
			continue
		}
		for want, inputs := range map[bool][]string{true: tc.yes, false: tc.no} {
			for _, s := range inputs {
				if m.Match(s) != want {
					t.Errorf("%s: Match(%.40q) = %v", tc.pattern, s, !want)
				}
				checkAgainstRegexp(t, m, s)
			}
		}
	}
}

func checkAgainstRegexp(t *testing.T, m *Matcher, s string) {
	t.Helper()
	re, err := m.general()
	if err != nil {
		t.Errorf("an accepted pattern does not build: %.200v", err)
	} else if got := m.Match(s); got != re.MatchString(s) {
		t.Errorf("Match(%.40q) = %v, unlike regexp %.80s", s, got, re)
	}
}

func TestXSD(t *testing.T)   { checkCases(t, Compile, xsdCases()) }
func TestPOSIX(t *testing.T) { checkCases(t, CompilePOSIX, posixCases()) }

func TestCompileRefuses(t *testing.T) {
	for pattern, want := range map[string]string{
		`é(a`: "character 2", `a)`: "character 2", `a]`: "character 2", `x[a`: "character 2", `[a-`: "never closed",
		`[]`: "empty", `[^]`: "empty", `[z-a]`: "backwards", `[a-\d]`: "single", `[a-z-[b]c]`: "last",
		`[[:alpha:]]`: "bracket", `*`: "nothing", `a|+`: "nothing", `{2}`: "nothing", `a*?`: "lazy", `a{2}{3}`: "lazy",
		`a{,3}`: "{n,m}", `a{2`: "{n,m}", `a{3,2}`: "minimum", `(?:a)`: "(?", `\b`: "escape", `(a)\1`: "escape",
		`\x41`: "escape", `a\`: "backslash", `\pL`: "category", `\p{L`: "category", `\p{Greek}`: "Greek",
		`\p{IsElvish}`: "IsElvish", "\xff": "UTF-8", `a{99999999999999999999}`: "too large",
		`((a{999}){999}){999}`: "too large", strings.Repeat("(", 5000): "deep", strings.Repeat("[a-", 5000): "deep",
	} {
		if _, err := Compile(pattern); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Compile(%.40q) = %v, want an error with %q", pattern, err, want)
		}
	}
	for _, pattern := range list(`a)(b`, `[a`, `(?=a)`, strings.Repeat("(", 999)+"a"+strings.Repeat(")", 999)) {
		if _, err := CompilePOSIX(pattern); err == nil {
			t.Errorf("CompilePOSIX(%.40q) succeeded", pattern)
		}
	}
}

func mustCompile(tb testing.TB, xsd string) *Matcher {
	tb.Helper()
	m, err := Compile(xsd)
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

// The pattern has 2^21 states, so goroutines race to grow the table and then fill it.
func TestStatesAreBoundedUnderConcurrentUse(t *testing.T) {
	m := mustCompile(t, `[ab]*a[ab]{20}`)
	var wg sync.WaitGroup
	for seed := range uint64(4) {
		wg.Go(func() {
			random := rand.New(rand.NewPCG(seed, 0))
			s := make([]byte, 60)
			for range 400 {
				for i := range s {
					s[i] = "ab"[random.IntN(2)]
				}
				if want := s[len(s)-21] == 'a'; m.Match(string(s)) != want {
					t.Errorf("Match(%s) = %v", s, !want)
				}
			}
		})
	}
	wg.Wait()
	if got := m.ascii().bytes; got < maxDFABytes || got > maxDFABytes+1024 {
		t.Errorf("the states take %d bytes, want just above %d", got, maxDFABytes)
	}
}

func TestMatchDoesNotAllocate(t *testing.T) {
	m := mustCompile(t, ipv4Address)
	if n := testing.AllocsPerRun(100, func() { m.Match("192.0.2.200%eth0"); m.Match("192.0.2.") }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func FuzzMatch(f *testing.F) {
	for _, tc := range append(xsdCases(), posixCases()...) {
		f.Add(tc.pattern, tc.yes[0])
		f.Add(tc.pattern, tc.no[0])
	}
	f.Fuzz(func(t *testing.T, pattern, s string) {
		for _, compile := range []func(string) (*Matcher, error){Compile, CompilePOSIX} {
			if m, err := compile(pattern); err == nil {
				checkAgainstRegexp(t, m, s)
				checkAgainstRegexp(t, m, s[len(s)/2:])
			}
		}
	})
}

func BenchmarkIPv4Address(b *testing.B) {
	const address = "198.51.100.217"
	m := mustCompile(b, ipv4Address)
	b.Run("compile", func(b *testing.B) {
		for b.Loop() {
			mustCompile(b, ipv4Address)
		}
	})
	b.Run("dfa", func(b *testing.B) {
		for b.Loop() {
			m.Match(address)
		}
	})
	b.Run("regexp", func(b *testing.B) {
		re, _ := m.general()
		for b.Loop() {
			re.MatchString(address)
		}
	})
}
