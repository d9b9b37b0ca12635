// Prints a line for each exported function, method, type, field and value of the package in a folder.
package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"log"
	"os"
	"path/filepath"
	"strings"
)

// unnamed gives the types of a list of parameters or results.
func unnamed(list *ast.FieldList) string {
	var all []string
	if list != nil {
		for _, field := range list.List {
			for range max(1, len(field.Names)) {
				all = append(all, types.ExprString(field.Type))
			}
		}
	}
	return strings.Join(all, ", ")
}

func printFunction(function *ast.FuncDecl) {
	name := function.Name.Name
	if receiver := unnamed(function.Recv); receiver != "" {
		if !ast.IsExported(strings.TrimPrefix(receiver, "*")) {
			return
		}
		name = "(" + receiver + ")." + name
	}
	fmt.Printf("%s: func(%s) (%s)\n", name, unnamed(function.Type.Params), unnamed(function.Type.Results))
}

func printType(spec *ast.TypeSpec) {
	structure, isStruct := spec.Type.(*ast.StructType)
	if !isStruct {
		fmt.Printf("%s: is %s\n", spec.Name, types.ExprString(spec.Type))
		return
	}
	fmt.Printf("%s: is a struct\n", spec.Name)
	for _, field := range structure.Fields.List {
		if field.Names == nil {
			fmt.Printf("%s: embeds %s\n", spec.Name, types.ExprString(field.Type))
		}
		for _, name := range field.Names {
			fmt.Printf("%s: has %s %s\n", spec.Name, name, types.ExprString(field.Type))
		}
	}
}

func main() {
	paths, err := filepath.Glob(filepath.Join(os.Args[1], "*.go"))
	if err != nil {
		log.Fatal(err)
	}
	for _, path := range paths {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
		if err != nil {
			log.Fatal(err)
		}
		if strings.HasSuffix(path, "_test.go") || !ast.FileExports(file) {
			continue
		}
		fmt.Printf("package %s: exists\n", file.Name)
		ast.Inspect(file, func(node ast.Node) bool {
			switch node := node.(type) {
			case *ast.FuncDecl:
				printFunction(node)
			case *ast.TypeSpec:
				printType(node)
			case *ast.ValueSpec:
				for _, name := range node.Names {
					fmt.Printf("%s: is a value\n", name)
				}
			default:
				return true
			}
			return false
		})
	}
}
