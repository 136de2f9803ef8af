package e2e

import (
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/yanggate/yanggate/internal/testenv"
)

func TestAnsible(t *testing.T) {
	program := testenv.Program(t, "ansible-playbook")
	g := serve(t, "--yang", "../../configs/demo")
	port := g.http[strings.LastIndexByte(g.http, ':')+1:]
	command := exec.CommandContext(t.Context(), program, "-i", "testdata/ansible/inventory.yaml",
		"-e", "ansible_httpapi_port="+port, "testdata/ansible/playbook.yaml")
	// Without the machine's proxies and settings, and with time for a loaded one.
	command.Env = []string{
		"PATH=" + os.Getenv("PATH"), "HOME=" + t.TempDir(), "LC_ALL=C.UTF-8",
		"ANSIBLE_PERSISTENT_CONNECT_TIMEOUT=180", "ANSIBLE_PERSISTENT_COMMAND_TIMEOUT=180",
	}
	command.WaitDelay = 10 * time.Second
	if printed, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, printed)
	}
	g.expect(200, `{"sensor-node:node":{"name":"shed","radio":{"channel":11,"tx-power":4}}}`, "GET", "/restconf/data/sensor-node:node", "")
}
