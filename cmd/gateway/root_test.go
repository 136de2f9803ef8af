package main

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"golang.org/x/crypto/bcrypt"

	"github.com/yanggate/yanggate/internal/settings"
	"github.com/yanggate/yanggate/server"
)

const demoData = "../../configs/demo/sensor-node.json"

type outcome struct {
	status         int
	stdout, stderr string
}

// execute splits line at spaces.
func execute(t *testing.T, stdin, line string) outcome {
	var stdout, stderr strings.Builder
	status := run(t.Context(), strings.Fields(line), strings.NewReader(stdin), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

func TestExitStatusAndStreams(t *testing.T) {
	for line, want := range map[string]outcome{
		"":                            {0, "Available Commands", ""},
		"version":                     {0, "gateway ", ""},
		"--version":                   {0, "gateway ", ""},
		"serve --help":                {0, "Examples:", ""},
		"completion bash":             {0, "__start_gateway", ""},
		"validate --demo":             {0, "valid", ""},
		"validate --demo " + demoData: {0, "sensor-node.json: valid", ""},
		"validate --demo --type config " + demoData:       {1, "", "is state"},
		"validate --demo absent.json":                     {1, "", "absent.json"},
		"validate --yang absent.yang":                     {1, "", "absent.yang"},
		"convert --demo --to xml --from cbor " + demoData: {1, "", "sensor-node.json"},
		"serve --config absent.yaml":                      {1, "", "absent.yaml"},
		"hash-password":                                   {1, "", "1 to 72 bytes"},
		"export":                                          {2, "", "--data-dir"},
		"export --data-dir absent":                        {1, "", "absent"},
		"serve --demo --data-dir d --etcd u":              {2, "", "exclude each other"},
		"srve":                                            {2, "", "serve"},
		"completion bsh":                                  {2, "", "bsh"},
		"serve":                                           {2, "", "--yang"},
		"serve --demo extra":                              {2, "", "extra"},
		"serve --demo --yang x":                           {2, "", "cannot be combined"},
		"serve --insecur":                                 {2, "", `did you mean "--insecure"`},
		"serve --demo --http off --coap off":              {2, "", "every listener"},
		"serve --demo --log-level loud":                   {2, "", "loud"},
		"validate --demo --features ntp":                  {2, "", "NAME:A,B"},
		"convert --demo x.json":                           {2, "", `"to"`},
		"convert --demo --to jsn x.json":                  {2, "", `did you mean "json"`},
		"convert --demo --to json":                        {2, "", "one file"},
		"convert --demo --to json --from diag x":          {2, "", "--from"},
		"hash-password sesame":                            {2, "", "standard input"},
	} {
		got := execute(t, "", line)
		if got.status != want.status || !strings.Contains(got.stdout, want.stdout) || !strings.Contains(got.stderr, want.stderr) ||
			(got.stdout == "") != (want.stdout == "") || (got.stderr == "") != (want.stderr == "") {
			t.Errorf("gateway %s: got %+v, want %+v", line, got, want)
		}
	}
}

func TestConvertThroughEveryFormat(t *testing.T) {
	want := execute(t, "", "convert --demo --to json "+demoData)
	if !strings.Contains(want.stdout, `"greenhouse-1"`) || !strings.HasSuffix(want.stdout, "}\n") {
		t.Fatalf("got %+v", want)
	}
	for _, format := range formatNames() {
		there := execute(t, want.stdout, "convert --demo --to "+format+" -")
		for _, from := range []string{"", "--from " + format} {
			if back := execute(t, there.stdout, "convert --demo --to json - "+from); back != want {
				t.Errorf("by way of %s: got %+v", format, back)
			}
		}
	}
	if got := execute(t, want.stdout, "convert --demo --to diag -"); !strings.Contains(got.stdout, `8: "greenhouse-1"`) {
		t.Errorf("diag: got %+v", got)
	}
}

func TestConvertWritesOnlyValidData(t *testing.T) {
	const incomplete = `{"sensor-node:node":{"sensor":[{"name":"air"}]}}`
	output := filepath.Join(t.TempDir(), "out.json")
	convert := func(stdin string, flags ...string) int {
		args := append([]string{"convert", "--demo", "--to", "json", "--compact", "-o", output, "-"}, flags...)
		return run(t.Context(), args, strings.NewReader(stdin), io.Discard, io.Discard)
	}
	statuses := []int{convert(incomplete, "--type", "partial"), convert(strings.ReplaceAll(incomplete, "air", "soil"))}
	if content, _ := os.ReadFile(output); string(content) != incomplete || !slices.Equal(statuses, []int{0, 1}) {
		t.Errorf("exit statuses %v left %q", statuses, content)
	}
}

func TestValidateListsEveryFaultOnce(t *testing.T) {
	got := execute(t, "", "validate --demo testdata/faulty.json "+demoData)
	lines := regexp.MustCompile(`(?m)^testdata/faulty.json:(\d+):\d+: .*$`).ReplaceAllString(got.stderr, "$1")
	if got.status != exitFailure || lines != "3\n4\n6\n7\n10\n" || got.stdout != demoData+": valid\n" {
		t.Errorf("got %+v", got)
	}
}

func TestFlagBeatsVariableBeatsFile(t *testing.T) {
	file := filepath.Join(t.TempDir(), "gateway.yaml")
	if err := os.WriteFile(file, []byte("yang: [file]\nyang-path: [file]\nsid: [file]\ndemo: true"), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("GATEWAY_CONFIG", file)
	t.Setenv("GATEWAY_YANG", "variable")
	t.Setenv("GATEWAY_YANG_PATH", "variable")
	t.Setenv("GATEWAY_PORT", "tcp://192.0.2.1:80") // as Kubernetes sets for a service named gateway
	var flags modelFlags
	cmd := &cobra.Command{}
	flags.register(cmd)
	if err := cmd.ParseFlags([]string{"--yang", "a,b", "--yang", "c", "--demo=false"}); err != nil {
		t.Fatal(err)
	}
	got, err := flags.options()
	want := []string{"a,b", "c", "variable", filepath.Join(filepath.Dir(file), "file")}
	if err != nil || !slices.Equal(slices.Concat(got.Yang, got.YangPath, got.SID), want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestHashPassword(t *testing.T) {
	got := execute(t, "open sesame\r\n", "hash-password --cost 4")
	if err := bcrypt.CompareHashAndPassword([]byte(strings.TrimSpace(got.stdout)), []byte("open sesame")); err != nil {
		t.Errorf("%+v: %v", got, err)
	}
}

func TestReferenceHasEveryKey(t *testing.T) {
	page, err := os.ReadFile("../../docs/configuration.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, key := range settings.Keys[server.Config]() {
		if !strings.Contains(string(page), "`"+key+"`") {
			t.Errorf("docs/configuration.md lacks the key %s", key)
		}
	}
}
