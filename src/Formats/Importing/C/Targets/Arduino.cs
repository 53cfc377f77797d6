using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.C.Targets;

/// <summary>What a sketch says about the board that it is for, which decides the size of nearly every type.</summary>
internal sealed partial class Arduino(SourceText source)
{
    private static readonly (Abi Abi, Regex Sign)[] Signs =
    [
        (Abi.Avr, AvrSign()),
        (Abi.Esp8266, Esp8266Sign()),
        (Abi.Esp32, Esp32Sign()),
        (Abi.Arm, ArmSign()),
    ];

    public bool IsSketch { get; } = Path.GetExtension(source.Name).ToLowerInvariant() is ".ino" or ".pde";

    /// <summary>Whether the source is built with Arduino's core, and so with its macros and types.</summary>
    public bool IsUsed => IsSketch || CoreInclude().IsMatch(source.Text);

    /// <summary>The ABI to take when none is given, and the warning that says so.</summary>
    public (Abi Abi, Diagnostic? Warning) Choose()
    {
        if (!IsSketch)
        {
            var include = FirmwareInclude().Match(source.Text);
            var doubt =
                "This looks like firmware, but it is laid out as on x86-64. "
                + "Name the processor with --abi avr, esp32, esp8266 or arm; --abi x86-64 confirms this one.";
            return (Abi.X64, include.Success ? new Place(source, include.Index).Warning(doubt) : null);
        }

        var tokens = CLexer.Read(source);
        var own = DeclaredNames(tokens).ToHashSet();
        var words = UnconditionalWords(tokens).Where(word => !own.Contains(word.Text)).ToList();
        foreach (var (abi, sign) in Signs)
        {
            if (words.Find(word => sign.IsMatch(word.Text)) is { } found)
            {
                return (abi, found.Warning($"Going by {found}, this sketch is {Verdict(abi)}"));
            }
        }

        return (Abi.Avr, new Place(source, 0).Warning($"This sketch is taken to be {Verdict(Abi.Avr)}"));
    }

    private static string Verdict(Abi abi)
    {
        var board = abi switch
        {
            Abi.Avr => "an AVR board such as the Uno, Nano or Mega: int has 2 bytes, double 4, and nothing is padded",
            Abi.Esp32 => "an ESP32: int has 4 bytes, double 8, and fields are aligned",
            Abi.Esp8266 => "an ESP8266: int has 4 bytes, double 8, and fields are aligned",
            _ => "an ARM board: int has 4 bytes, double 8, and fields are aligned",
        };
        return $"for {board}. Boards differ, so say which it is with --abi avr, esp32, esp8266 or arm.";
    }

    /// <summary>A sketch's own names say nothing: an Uno often talks to a module that it calls ESP8266.</summary>
    private static IEnumerable<string> DeclaredNames(List<Token> tokens)
    {
        foreach (var (previous, name, next) in tokens.Zip(tokens.Skip(1), tokens.Skip(2)))
        {
            var followsType = previous is { IsWord: true, Text: not ("return" or "else") } && !name.StartsLine;
            if (previous.Text == "define" || (followsType && next.Text is "(" or ";" or "=" or "," or "[" or "{"))
            {
                yield return name.Text;
            }
        }
    }

    /// <summary>What stands within a conditional may be meant for one board of several.</summary>
    private static IEnumerable<Token> UnconditionalWords(List<Token> tokens)
    {
        var depth = 0;
        foreach (var (previous, token) in tokens.Prepend(tokens[^1]).Zip(tokens))
        {
            if (previous is { Text: "#", StartsLine: true })
            {
                depth += token.Text switch
                {
                    "if" or "ifdef" or "ifndef" => 1,
                    "endif" => -1,
                    _ => 0,
                };
            }
            else if (depth == 0 && (token.IsWord || previous.Text == "include"))
            {
                yield return token with
                {
                    Text = token.Text.Trim('"'),
                };
            }
        }
    }

    [GeneratedRegex(@"^[ \t]*#[ \t]*include[ \t]*[<""]Arduino\.h", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex CoreInclude();

    [GeneratedRegex(@"#[ \t]*include[ \t]*[<""](Arduino\.h|avr/|esp_|freertos/)", RegexOptions.IgnoreCase)]
    private static partial Regex FirmwareInclude();

    [GeneratedRegex(@"^(TCCR[0-5][ABC]|ADCSRA|ADMUX|DDR[A-L]|EEMEM|WDTCSR)$")]
    private static partial Regex AvrSign();

    [GeneratedRegex(@"^(ESP8266(WiFi|WebServer|HTTP|mDNS)|ICACHE_RAM_ATTR$)")]
    private static partial Regex Esp8266Sign();

    [GeneratedRegex(
        """
            ^(ESP32|esp32|ESP_[A-Z]|esp_[a-z]|freertos|ledc[A-Z]|M5[A-Z]|xTaskCreatePinned
            | (ESP|SPIFFS|SD_MMC|Preferences|BluetoothSerial|WiFiClientSecure|HTTPClient|BLEServer|IRAM_ATTR
              |RTC_DATA_ATTR|touchRead|hallRead|LittleFS|WiFi)(\.h)?$)
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Esp32Sign();

    [GeneratedRegex(
        """
            ^(STM32|stm32|rp2040|pico/|Arduino_(LSM|BMI|HTS|LED_Matrix)|nrf_|NVIC_|MKR[A-Z]|Due[A-Z]
            | (mbed|pico|SerialUSB|analogReadResolution|analogWriteResolution|RTCZero|FlashStorage|WiFiS3|WiFi101
              |BUILTIN_SDCARD|IntervalTimer|DMAMEM|bluefruit)(\.h)?$)
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex ArmSign();
}
