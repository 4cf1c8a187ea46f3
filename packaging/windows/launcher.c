/* Runs `python -m planner_app` inside its own process, so that the taskbar, the Task Manager and
   "Open with" show Planner and not Python. With CONSOLE it is bin\planner.exe. */

#define _WIN32_WINNT 0x0A00
#include <windows.h>
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>

#include "version.h"

#define LONGEST_PATH 32768
#define CANNOT_START 2

#ifdef CONSOLE
#define FOLDERS_BELOW_TOP 1
#else
#define FOLDERS_BELOW_TOP 0
#endif

typedef int (*PythonMain)(int, wchar_t **);

static int refuse(void) {
    const wchar_t *text = L"Planner cannot load its folder \"runtime\". Extract the whole zip "
                          L"before starting Planner from it, or install Planner again.";
#ifdef CONSOLE
    fputws(text, stderr);
    fputws(L"\n", stderr);
#else
    MessageBoxW(NULL, text, L"Planner", MB_ICONERROR);
#endif
    return CANNOT_START;
}

static PythonMain load_python(void) {
    static wchar_t path[LONGEST_PATH + 64];
    GetModuleFileNameW(NULL, path, LONGEST_PATH);
    for (int up = 0; up <= FOLDERS_BELOW_TOP; up++) {
        wchar_t *last = wcsrchr(path, L'\\');
        if (!last) return NULL;
        *last = L'\0';
    }
    wcscat(path, L"\\runtime");
    /* Puts the bundled C++ runtime ahead of the system's, which may be too old for OR-Tools. */
    if (!AddDllDirectory(path) || !SetDllDirectoryW(path)) return NULL;
    wcscat(path, L"\\" PYTHON_LIBRARY);
    HMODULE python = LoadLibraryExW(path, NULL, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS);
    return python ? (PythonMain)(void *)GetProcAddress(python, "Py_Main") : NULL;
}

int wmain(int unused_count, wchar_t **unused_arguments) {
    int count;
    wchar_t **given = CommandLineToArgvW(GetCommandLineW(), &count); /* with no wildcards expanded */
    wchar_t **arguments = given ? calloc(count + 3, sizeof *arguments) : NULL;
    PythonMain python_main = load_python();
    if (!arguments || !python_main) return refuse();
    arguments[0] = given[0];
    arguments[1] = L"-m";
    arguments[2] = L"planner_app";
    for (int at = 1; at < count; at++) arguments[at + 2] = given[at];
    return python_main(count + 2, arguments);
}
