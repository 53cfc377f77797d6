namespace Ingest.Formats.Importing.Shapes;

/// <summary>The processor and system that a C or Pascal program was built for.</summary>
internal enum Abi
{
    X64,
    I386,
    Arm,
    Arm64,
    Win64,
    Win32,
    Avr,
    Esp32,
    Esp8266,
}
