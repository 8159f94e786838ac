// Compiles HLSL with the flags that wgpu gives, and prints the assembly or the errors:
// direct3d fxc.dll|dxc.dll FILE ENTRY PROFILE
#define COBJMACROS
#include <stdio.h>
#include <stdlib.h>
#include <windows.h>
#include <d3dcompiler.h>

typedef struct { const void *bytes; SIZE_T size; UINT encoding; } Buffer;

static int fxc(HMODULE library, Buffer source, const char *entry, const char *profile) {
    ID3DBlob *code = 0, *text = 0;
    pD3DCompile compile = (pD3DCompile)GetProcAddress(library, "D3DCompile");
    pD3DDisassemble disassemble = (pD3DDisassemble)GetProcAddress(library, "D3DDisassemble");
    HRESULT failed = compile(source.bytes, source.size, "shader", 0, 0, entry, profile, D3DCOMPILE_ENABLE_STRICTNESS, 0, &code, &text);
    if (!failed) disassemble(ID3D10Blob_GetBufferPointer(code), ID3D10Blob_GetBufferSize(code), 0, 0, &text);
    if (text) puts(ID3D10Blob_GetBufferPointer(text));
    return failed != 0;
}

// MinGW has no header for DXC, so methods are called by their places in the COM tables.
enum { COMPILE = 3, DISASSEMBLE = 4, GET_STATUS = 3, GET_RESULT = 4, GET_ERRORS = 5, GET_POINTER = 3, GET_SIZE = 4 };
typedef INT_PTR (*Method)();
#define CALL(object, place, ...) (*(Method **)(object))[place](object, ##__VA_ARGS__)
static const GUID COMPILER = {0x73e22d93, 0xe6ce, 0x47f3, {0xb5, 0xbf, 0xf0, 0x66, 0x4f, 0x39, 0xc1, 0xb0}};
static const GUID COMPILER3 = {0x228b4687, 0x5a6a, 0x4730, {0x90, 0x0c, 0x97, 0x02, 0xb2, 0x20, 0x3f, 0x54}};
static const GUID RESULT = {0x58346cda, 0xdde7, 0x4497, {0x94, 0x61, 0x6f, 0x87, 0xaf, 0x5e, 0x06, 0x59}};

static Buffer part_of(void *result, int which) {
    void *blob = 0;
    CALL(result, which, &blob);
    return blob ? (Buffer){(void *)CALL(blob, GET_POINTER), CALL(blob, GET_SIZE)} : (Buffer){0};
}

static int dxc(HMODULE library, Buffer source, const char *entry, const char *profile) {
    wchar_t wide_entry[99], wide_profile[99];
    mbstowcs(wide_entry, entry, 99), mbstowcs(wide_profile, profile, 99);
    const wchar_t *flags[] = {L"-E", wide_entry, L"-T", wide_profile, L"-HV", L"2018", L"-no-warnings", L"-Ges"};
    void *compiler, *result;
    HRESULT failed;
    ((Method)GetProcAddress(library, "DxcCreateInstance"))(&COMPILER, &COMPILER3, &compiler);
    CALL(compiler, COMPILE, &source, flags, 8, NULL, &RESULT, &result);
    CALL(result, GET_STATUS, &failed);
    Buffer text = part_of(result, failed ? GET_ERRORS : GET_RESULT);
    if (!failed) {
        CALL(compiler, DISASSEMBLE, &text, &RESULT, &result);
        text = part_of(result, GET_RESULT);
    }
    fwrite(text.bytes, 1, text.size, stdout);
    return failed != 0;
}

int main(int argc, char **argv) {
    HMODULE library = argc == 5 ? LoadLibraryA(argv[1]) : 0;
    FILE *file = library ? fopen(argv[2], "rb") : 0;
    if (!file) return puts("usage: direct3d fxc.dll|dxc.dll FILE ENTRY PROFILE"), 2;
    static char text[1 << 22];
    Buffer source = {text, fread(text, 1, sizeof text, file), CP_UTF8};
    return (GetProcAddress(library, "D3DCompile") ? fxc : dxc)(library, source, argv[3], argv[4]);
}
