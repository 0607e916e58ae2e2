// Typecheck checks the packages below the working folder, and all that they import, as each platform would see them:
//
//	typecheck linux/arm64 windows/amd64
//
// It reads source and compiles nothing, so it takes a small part of a cross-build's time.
package main

import (
	"log"
	"os"
	"strings"

	"golang.org/x/tools/go/packages"
)

func main() {
	for _, platform := range os.Args[1:] {
		system, processor, _ := strings.Cut(platform, "/")
		all, err := packages.Load(&packages.Config{
			Mode: packages.NeedName | packages.NeedModule | packages.NeedTypes | packages.NeedTypesSizes | packages.NeedImports | packages.NeedDeps,
			Env:  append(os.Environ(), "GOOS="+system, "GOARCH="+processor, "CGO_ENABLED=0"),
		}, "./...")
		if err != nil {
			log.Fatal(err)
		}
		if packages.PrintErrors(all) > 0 {
			log.Fatalf("the source does not compile for %s", platform)
		}
	}
}
