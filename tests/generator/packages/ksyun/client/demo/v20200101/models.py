class DescribeDBThingsRequest:
    def __init__(self):
        """
        :param MaxResults: Prose that must not be copied.
        :type PathPrefix: Int
        :param From: More of it.
        :type PathPrefix: Filter
        """
        self.MaxResults = self.From = None


CreateThingRequest = DescribeDBThingsRequest
