using Ingest.Formats.Importing.Ksy;

namespace Ingest.Formats.Tests.Importing.Ksy;

public sealed class NamesTests
{
    [Theory]
    [InlineData("TimeUS", "time_us")]
    [InlineData("MagX", "mag_x")]
    [InlineData("Ch1", "ch1")]
    [InlineData("AHR2", "ahr2")]
    [InlineData("topLevelRecord", "top_level_record")]
    [InlineData("Form Power", "form_power")]
    [InlineData("frm_CL_Context_State", "frm_cl_context_state")]
    [InlineData("sourceIPv4Address", "source_ipv4_address")]
    public void Name_from_a_definition_becomes_snake_case(string name, string snake) =>
        Assert.Equal(snake, Names.Snake(name));

    [Fact]
    public void Number_for_a_clash_takes_no_name_that_comes_later() =>
        Assert.Equal(["a", "a_3", "a_2"], new NameScope().ClaimAll(["A", "a", "A_2"]));
}
