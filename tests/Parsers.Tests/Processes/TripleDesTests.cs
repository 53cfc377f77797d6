using System.Security.Cryptography;
using Ingest.Parsers.Planning;
using static Ingest.Parsers.Tests.Processes.ProcessCalls;

namespace Ingest.Parsers.Tests.Processes;

public sealed class TripleDesTests
{
    // The test keys of ANSI X9.24-1.
    private const string BaseKey = "0123456789abcdeffedcba9876543210";
    private const string Serial = "ffff9876543210e00008";

    /// <summary>OpenSSL encrypted these. .NET would refuse the last three keys as weak.</summary>
    [Theory]
    [InlineData("tdes_cbc 0123456789abcdeffedcba9876543210 0102030405060708", "0387b2041fe2b90ebb818d3e69b3d78c")]
    [InlineData(
        "tdes_cbc 0123456789abcdeffedcba987654321089abcdef01234567 0102030405060708",
        "e78e3745aca3c4f1c0e3850b377be714"
    )]
    [InlineData("tdes_cbc 0123456789abcdef0123456789abcdef 0102030405060708", "29f6a0755731a3388a280785ec3a8f13")]
    [InlineData("tdes_cbc 01010101010101010101010101010101 0102030405060708", "733abe350ec93b9914501f6d46d60935")]
    [InlineData(
        "tdes_cbc 000000000000000000000000000000000000000000000000 0102030405060708",
        "733abe350ec93b9914501f6d46d60935"
    )]
    public void Keys_of_either_length_decrypt_even_if_weak(string call, string input) =>
        Assert.Equal("hello, terminal!"u8.ToArray(), Run(call, Convert.FromHexString(input)).Output);

    [Fact]
    [System.Diagnostics.CodeAnalysis.SuppressMessage("Security", "CA5350", Justification = "It is what is tested.")]
    public void What_the_system_encrypts_under_random_keys_comes_back()
    {
        var random = new Random(1);
        var bytes = new byte[24 + 8 + 64];
        using var cipher = TripleDES.Create();
        for (var trial = 0; trial < 200; trial++)
        {
            random.NextBytes(bytes);
            cipher.Key = bytes[..24];
            var encrypted = cipher.EncryptCbc(bytes[32..], bytes[24..32], PaddingMode.None);
            var call = $"tdes_cbc {Convert.ToHexString(cipher.Key)} {Convert.ToHexString(bytes, 24, 8)}";

            Assert.Equal(bytes[32..], Run(call, encrypted).Output);
        }
    }

    [Theory]
    [InlineData($"dukpt_pin {BaseKey} {Serial}", "9768d3e9914c66011537ccb5b879f3a0")]
    [InlineData($"dukpt_data {BaseKey} {Serial}", "eaafcf0849478e9a31313c2c52a76609")]
    [InlineData($"dukpt_data {BaseKey} 9876543210e00008", "eaafcf0849478e9a31313c2c52a76609")]
    public void Dukpt_derives_either_variant(string call, string input) =>
        Assert.Equal("hello, terminal!"u8.ToArray(), Run(call, Convert.FromHexString(input)).Output);

    /// <summary>The standard's examples all encrypt the block of PIN 1234 and card 4012345678909.</summary>
    [Theory]
    [InlineData("e00001", "1b9c1845eb993a7a")]
    [InlineData("e00003", "18dc07b94797b466")]
    [InlineData("eff800", "33365f5cc6f23c35")]
    [InlineData("f00000", "73ec88ad0ac5830e")]
    public void Dukpt_follows_every_bit_of_the_counter(string serialEnd, string input)
    {
        var (_, output) = Run($"dukpt_pin {BaseKey} ffff9876543210{serialEnd}", Convert.FromHexString(input));

        Assert.Equal("041274edcba9876f", Convert.ToHexStringLower(output));
    }

    [Theory]
    [InlineData("tdes_cbc 0011223344556677 0000000000000000", 8, "16 or 24")]
    [InlineData($"tdes_cbc {BaseKey} 00", 8, "initialisation vector")]
    [InlineData($"tdes_cbc {BaseKey} 0000000000000000", 9, "whole number")]
    [InlineData($"dukpt_pin 0011 {Serial}", 8, "base derivation key")]
    [InlineData($"dukpt_data {BaseKey} 0011", 8, "key serial number")]
    public void Wrong_length_is_a_problem_in_words(string call, int inputBytes, string words) =>
        Assert.Contains(words, Run(call, new byte[inputBytes]).Problem);

    [Fact]
    public void Secret_key_reaches_neither_rows_nor_rejects()
    {
        var loaded = new Loaded(
            """
            params: [{id: bdk, type: bytes, -secret: true}]
            seq: [{id: swipes, type: swipe, repeat: eos}]
            types:
              swipe:
                seq:
                  - {id: ksn, size: 10, -column: false}
                  - {id: len_track, type: u1}
                  - {id: track, size: len_track, process: 'dukpt_data(_root.bdk, ksn)', type: track}
                instances: {key: {value: _root.bdk}}
              track: {seq: [{id: text, type: str, size-eos: true}]}
            """,
            $"{Serial} 03 010203  {Serial} 10 eaafcf0849478e9a31313c2c52a76609",
            new ReadOptions { Parameters = new Dictionary<string, string> { ["bdk"] = BaseKey } }
        );

        Assert.Equal(["14 hello, terminal!"], loaded.Rows("swipes"));
        Assert.EndsWith(
            "dukpt_data failed: it is not a whole number of 8-byte DES blocks",
            Assert.Single(loaded.Rejects).Reason
        );
    }
}
