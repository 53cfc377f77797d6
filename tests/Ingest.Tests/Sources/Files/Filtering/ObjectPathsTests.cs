using Ingest.Sources.Files.Filtering;

namespace Ingest.Tests.Sources.Files.Filtering;

public sealed class ObjectPathsTests
{
    [Theory]
    [InlineData("/logs/a", "/logs")]
    [InlineData("/logs", "/")]
    [InlineData("/", null)]
    [InlineData("s3://bucket/logs/a", "s3://bucket/logs")]
    [InlineData("s3://bucket/a", "s3://bucket")]
    [InlineData("s3://bucket", null)]
    public void Parent_ends_at_the_top_of_the_store(string path, string? expected) =>
        Assert.Equal(expected, ObjectPaths.ParentOf(path));

    [Theory]
    [InlineData("/logs", "/logs/day/a", "day/a")]
    [InlineData("/", "/a", "a")]
    [InlineData("/logs", "/logs", "")]
    public void Path_below_a_folder_has_no_leading_slash(string folder, string path, string expected) =>
        Assert.Equal(expected, ObjectPaths.Below(folder, path));
}
