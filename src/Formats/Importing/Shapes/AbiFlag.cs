using Ingest.Formats.Importing.Flags;

namespace Ingest.Formats.Importing.Shapes;

/// <summary>The flag that C and Pascal share.</summary>
internal static class AbiFlag
{
    public static readonly ChoiceFlag<Abi> Flag = new(
        "--abi",
        "The processor and system that the program was built for; windows means 64-bit Windows. "
            + "Default: x86-64, but win32 for Delphi and avr for an Arduino sketch.",
        [
            ("x86-64 x86_64 x64 amd64", Abi.X64),
            ("i386 x86", Abi.I386),
            ("arm arm32", Abi.Arm),
            ("arm64 aarch64", Abi.Arm64),
            ("windows win64 msvc", Abi.Win64),
            ("win32", Abi.Win32),
            ("avr avr8 atmega", Abi.Avr),
            ("esp32 xtensa", Abi.Esp32),
            ("esp8266", Abi.Esp8266),
        ]
    );
}
