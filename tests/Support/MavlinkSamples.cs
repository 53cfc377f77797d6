namespace Ingest.TestSupport;

/// <summary>A small dialect, and frames that pymavlink packed: each is number 5 from system 3, component 4.</summary>
internal static class MavlinkSamples
{
    public const string Dialect = """
        <mavlink><messages>
          <message id="7" name="MIXED">
            <field type="int16_t[2]" name="pair"/><field type="char[4]" name="tag"/><field type="float" name="Level"/>
            <field type="uint64_t" name="big"/><field type="uint8_t_mavlink_version" name="v"/>
            <extensions/><field type="int8_t" name="late"/><field type="double" name="later"/>
          </message>
          <message id="70000" name="FAR"><field type="uint16_t" name="n"/></message>
          <message id="9" name="NEAR"><field type="uint8_t" name="n"/></message>
        </messages></mavlink>
        """;

    public const string Full = "fd1e0000050304070000ffffffffffffffff0000c03fffff02006162636403f9000000000000d03f320f";
    public const string ZerosCut = "fd0d000005030407000009000000000000000000000001052b";
    public const string Version1 = "fe1505030407ffffffffffffffff0000c03fffff02006162000003b026";
    public const string SplitCharacter = "fd150000050304070000ffffffffffffffff0000c07fffff020061c3000003a335";
    public const string BytesAfterNul = "fd150000050304070000ffffffffffffffff0000c03fffff020061006200038f0e";
    public const string Far = "fd0200000503047011010102217c";
    public const string Near = "fd01000005030409000001bfe0";
    public const string NearInVersion1 = "fe0105030409012130";
    public const string NearWithNewExtension = "fd030000050304090000010203c982";
    public const string SignedFar = "fd0201000503047011010102b0290000000000000078f48eddbf5e";
}
