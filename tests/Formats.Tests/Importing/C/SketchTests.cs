using Ingest.Formats.Importing.C;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Pascal;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Tests.Importing.Cobol;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Tests.Importing.C;

public sealed class SketchTests
{
    private const string Sketch = """
        enum Mode { IDLE, BUSY };
        struct Sample { byte id; int level; word raw; boolean ok; double volts; Mode mode; };
        const char banner[] PROGMEM = "hello";
        void setup() { Serial.begin(9600); }
        void loop() { Sample sample; Serial.write((byte *)&sample, sizeof sample); }
        """;

    [Fact]
    public void Sketch_is_laid_out_for_avr_and_says_so()
    {
        var imported = Import(Sketch);

        Assert.Equal(
            ["id=7 level=-2 raw=513 ok=true volts=1.5 mode=busy"],
            imported.Decode("07 feff 0102 01 0000c03f 0100")
        );
        imported.Warns("AVR");
        Assert.Empty(Import(Sketch, Abi.Avr).Warnings);
    }

    [Theory]
    [InlineData("#include <SPIFFS.h>", "an ESP32", 32)]
    [InlineData("#include <esp_system.h>", "an ESP32", 32)]
    [InlineData("#include <ESP8266WiFi.h>\n#include <LittleFS.h>", "an ESP8266", 32)]
    [InlineData("void begin() { analogReadResolution(12); }", "an ARM board", 32)]
    [InlineData("#ifdef ESP32\n#include <SPIFFS.h>\n#endif", "an AVR board", 12)]
    [InlineData("SoftwareSerial ESP8266(2, 3);\nvoid go() { ESP8266.begin(9600); }", "an AVR board", 12)]
    [InlineData("#define ESP_RX 2\nSoftwareSerial esp_serial(ESP_RX, 3);", "an AVR board", 12)]
    [InlineData("#include <ESP8266_Lib.h>", "an AVR board", 12)]
    [InlineData("void IRAM_ATTR tick() { }", "an ESP32", 32)]
    public void Signs_of_another_board_change_the_choice(string sign, string board, int bytes)
    {
        var imported = Import($"{sign}\n{Sketch}");

        imported.Warns($"for {board}");
        Assert.Equal(bytes, imported.RecordBytes());
    }

    [Fact]
    public void Macros_and_constants_are_those_of_avr() =>
        Assert.Equal(
            8,
            Import(
                    """
                    #if ARDUINO >= 100 && defined(ARDUINO_ARCH_AVR) && defined(__AVR__) && INT_MAX == 32767 \
                        && !defined(__linux__)
                    struct r { char wrapped[(0xffff + 2) % 7]; size_t size; __uint24 count;
                    char wide[(70000 + 2) % 7]; };
                    #endif
                    """
                )
                .RecordBytes()
        );

    [Fact]
    public void Header_of_firmware_draws_a_warning_unless_the_abi_is_given() =>
        Import("#include <avr/io.h>\nstruct r { int a; };", file: "log.h").Warns("--abi avr");

    [Fact]
    public void Pascal_refuses_a_microcontroller() =>
        Assert.Throws<UsageException>(() =>
            PascalImporter.Import(new SourceText("a.pas", "type R = record A: Byte end;"), new(), new(Abi: Abi.Avr))
        );

    private static ImportedLayout Import(string source, Abi? abi = null, string file = "logger.ino") =>
        CImporter.Import(new SourceText(file, source), new ImportOptions(), new COptions { Abi = abi });
}
