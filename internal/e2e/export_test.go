package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDataFolderOutlastsARestartAndIsExported(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	store, backup := filepath.Join(dir, "store"), writeFile(t, dir, "backup.json", "old")
	export := func(folder string) (status int, content string) {
		status = spawn(t, binary(t), "export", "--data-dir", folder, "-o", backup).wait()
		text, _ := os.ReadFile(backup)
		return status, string(text)
	}
	if status, content := export(store); status != 1 || content != "old" {
		t.Errorf("exporting no store: exit status %d left %q", status, content)
	}

	g := serve(t, "--demo", "--data-dir", store)
	g.expect(204, "", "PUT", demoNode+"/location", `{"sensor-node:location": "shed"}`)
	g.stop()
	if status, content := export(store); status != 0 || !strings.Contains(content, `"shed"`) {
		t.Errorf("export: exit status %d with %q", status, content)
	}
	serve(t, "--demo", "--data-dir", store).expect(200, "shed", "GET", demoNode+"/location", "")
}
