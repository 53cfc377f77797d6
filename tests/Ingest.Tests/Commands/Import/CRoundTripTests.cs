namespace Ingest.Tests.Commands.Import;

public sealed class CRoundTripTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task Random_structs_that_a_gcc_program_wrote_load_to_their_values(int seed)
    {
        var structs = new RandomStructs(seed);
        await using var bench = await Workbench.CreateAsync();
        bench.Folder.Write("all.h", structs.Header);
        bench.Folder.Write(
            "main.c",
            $$"""
            #include <stdio.h>
            #include "all.h"
            static struct all value = {{structs.Initialiser}};
            int main(void) { fwrite(&value, sizeof value, 1, stdout); fwrite(&value, sizeof value, 1, stdout); }
            """
        );
        await bench.RunAsync("gcc -w main.c -o main");
        bench.Folder.Write("all.bin", await bench.RunAsync("./main"));

        await bench.ImportAndLoadAsync("c all.h", "all.bin");

        await bench.ExpectAsync("all", 2, structs.Cells);
    }

    /// <summary>
    /// No program can run for these targets, so the records are constants, cut from the object file between two marks.
    /// </summary>
    [Theory]
    [InlineData(11, "-target x86_64-linux-gnu", "--abi x86-64")]
    [InlineData(12, "-target i386-linux-gnu", "--abi i386")]
    [InlineData(13, "-target armv7-linux-gnueabi", "--abi arm")]
    [InlineData(14, "-target armv7-none-eabi -fshort-enums", "--abi arm --short-enums")]
    [InlineData(15, "-target armebv7-linux-gnueabi", "--abi arm --endian big")]
    [InlineData(16, "-target x86_64-pc-windows-msvc", "--abi windows")]
    [InlineData(17, "-target i686-pc-windows-msvc", "--abi win32")]
    [InlineData(18, "-target aarch64-linux-gnu", "--abi arm64")]
    public Task Random_structs_as_clang_lays_them_out_for_another_abi_load_to_their_values(
        int seed,
        string target,
        string options
    ) => CheckConstantsAsync(new RandomStructs(seed), $"clang {target}", options);

    /// <summary>Clang's bit fields for this target are not those of the compiler that people use.</summary>
    [Theory]
    [InlineData(21, "", "")]
    [InlineData(22, "-fshort-enums", "--short-enums")]
    public Task Random_structs_as_avr_gcc_lays_them_out_load_to_their_values(int seed, string flags, string options) =>
        CheckConstantsAsync(
            new RandomStructs(seed, intBits: 16),
            $"avr-gcc -mmcu=atmega2560 {flags}",
            $"--abi avr {options}"
        );

    [Fact]
    public async Task Header_and_records_with_a_flexible_array_load_from_a_header_as_projects_write_them()
    {
        await using var bench = await Workbench.CreateAsync();
        bench.Folder.Write(
            "config.h",
            "#pragma once\n#define CHANNELS (1 << 1)\n#define PACKED __attribute__((packed))\n"
                + "#define FIELD(type, name) type ch_##name\n"
        );
        bench.Folder.Write(
            "log.h",
            """
            #ifndef LOG_H
            #define LOG_H
            #include <stdbool.h>
            #include <stdint.h>
            #include <sys/time.h>
            #include <netinet/in.h>
            #include "config.h"
            #ifdef __cplusplus
            extern "C" {
            #endif
            typedef struct PACKED { char magic[4]; uint8_t version; uint32_t dataStart; } FileHeader;
            typedef struct entry entry_t;
            int log_append(entry_t *entry, void (*done)(int));
            static inline int twice(int x) { return x * 2; }
            struct context { void *handle; };
            struct entry {
                struct timeval at;      ///< When it happened.
                struct in_addr peer;
                bool ok;
            #if CHANNELS > 1 && defined(PACKED)
                struct { FIELD(int16_t, gain); char unit[3]; } channels[CHANNELS];
            #else
                double unused;
            #endif
                union { uint32_t code; char word[4]; };
                char names[2][4];
                uint8_t mac[sizeof(uint16_t) + 1];
                uint16_t sample_count;
                int16_t samples[];
            };
            #ifdef __cplusplus
            }
            #endif
            #endif
            """
        );
        bench.Folder.Write(
            "main.c",
            """
            #include <stdio.h>
            #include <stdlib.h>
            #include <arpa/inet.h>
            #include "log.h"
            int main(void) {
                fwrite(&(FileHeader){ "LOG1", 3, 12 }, sizeof(FileHeader), 1, stdout);
                fwrite("...", 3, 1, stdout);
                for (int n = 0; n < 4; n += 3) {
                    entry_t *e = calloc(1, sizeof *e + n * 2);
                    *e = (entry_t){ {1700000000, 250}, {htonl(0x0a000001)}, n > 0, {{-5, "mV"}, {7, "Ohm"}},
                    {n ? 0xfffefdfc : 0x00216968}, {"ab", "cdef"}, {1, 2, 255}, n };
                    for (int i = 0; i < n; i++) e->samples[i] = -i;
                    fwrite(e, sizeof *e + n * 2, 1, stdout);
                }
            }
            """
        );
        await bench.RunAsync("gcc -w main.c -o main");
        bench.Folder.Write("log.bin", await bench.RunAsync("./main"));

        await bench.ImportAndLoadAsync(
            "c log.h --header FileHeader --record entry_t --records-at dataStart",
            "log.bin"
        );

        Assert.Equal(["LOG1|3|12"], await bench.RowsAsync("SELECT magic, version, data_start FROM header"));
        Assert.Equal(
            [
                @"1700000000|250|10.0.0.1|f|2189672|hi!|{ab,cdef}|\x0102ff|{}",
                @"1700000000|250|10.0.0.1|t|4294901244||{ab,cdef}|\x0102ff|{0,-1,-2}",
            ],
            await bench.RowsAsync(
                "SELECT extract(epoch FROM at_tv_sec)::bigint, at_tv_usec, peer, ok, code, word, names, mac, "
                    + "samples FROM entry ORDER BY _offset"
            )
        );
        Assert.Equal(
            ["0|-5|mV", "1|7|Ohm"],
            await bench.RowsAsync("SELECT DISTINCT _index, ch_gain, unit FROM entry_channels ORDER BY 1")
        );
    }

    private static async Task CheckConstantsAsync(RandomStructs structs, string compiler, string options)
    {
        var begin = "BEGIN".PadRight(64, '>');
        var end = "<<<END<<<";
        await using var bench = await Workbench.CreateAsync();

        // On arm64, long double is a 128-bit float, which is refused.
        bench.Folder.Write(
            "all.h",
            compiler.Contains("aarch64") ? structs.Header.Replace("long double", "double") : structs.Header
        );
        bench.Folder.Write(
            "data.c",
            $$"""
            #include "all.h"
            struct { char begin[64]; struct all records[2]; char end[16]; } data =
                { "{{begin}}", { {{structs.Initialiser}}, {{structs.Initialiser}} }, "{{end}}" };
            """
        );
        await bench.RunAsync($"{compiler} -w -c data.c -o data.o");
        var code = await File.ReadAllBytesAsync(bench.Folder.PathOf("data.o"));
        var text = System.Text.Encoding.Latin1.GetString(code);
        var start = text.IndexOf(begin, StringComparison.Ordinal) + begin.Length;
        bench.Folder.Write("all.bin", code.AsSpan()[start..text.IndexOf(end, StringComparison.Ordinal)]);

        await bench.ImportAndLoadAsync($"c all.h {options}", "all.bin");

        await bench.ExpectAsync("all", 2, structs.Cells);
    }
}
